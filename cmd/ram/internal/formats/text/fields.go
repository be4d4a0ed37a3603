package text

import (
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

const (
	// blanks is the delimiter that stands for any run of spaces and tabs.
	blanks = ' '
	// noDelimiter splits nothing, since no line holds it.
	noDelimiter = '\n'
)

// splitFields appends a line's fields to dst, trimmed and without their quotes.
// It stops one past MaxColumns.
func splitFields(dst []string, text string, delimiter byte) []string {
	if at := strings.Index(text, " # "); at > 0 && !strings.Contains(text, `"`) && endsWithDigit(text[:at]) {
		text = text[:at]
	}
	if delimiter == blanks {
		return splitAtBlanks(dst, text)
	}
	for more := true; more && len(dst) <= core.MaxColumns; {
		text = strings.TrimLeft(text, " ")
		end := enclosed(text)
		if at := strings.IndexByte(text[end:], delimiter); at >= 0 {
			end += at
		} else {
			end, more = len(text), false
		}
		dst = append(dst, unquote(text[:end]))
		text = text[min(end+1, len(text)):]
	}
	return dst
}

// endsWithDigit tells a remark after a value from a heading such as "Sample # 1".
func endsWithDigit(s string) bool {
	s = strings.TrimRight(s, " \tij)")
	return s != "" && isDigit(s[len(s)-1])
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// enclosed returns the length of the quoted or bracketed text that s starts with, or 0.
func enclosed(s string) int {
	const longestBracket = 128
	if strings.HasPrefix(s, "(") {
		return strings.IndexByte(s[:min(len(s), longestBracket)], ')') + 1
	}
	if !strings.HasPrefix(s, `"`) {
		return 0
	}
	for i := 1; i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if i++; i == len(s) || s[i] != '"' {
			return i
		}
	}
	return 0
}

func unquote(field string) string {
	field = strings.TrimSpace(field)
	if last := len(field) - 1; last > 0 && field[0] == field[last] && (field[0] == '"' || field[0] == '\'') {
		return strings.TrimSpace(strings.ReplaceAll(field[1:last], `""`, `"`))
	}
	return field
}

// splitAtBlanks keeps together what only looks like several fields: 1 + 2i, 3:00 PM, time (s).
func splitAtBlanks(dst []string, text string) []string {
	first := len(dst)
	for len(dst) <= core.MaxColumns {
		if text = strings.TrimLeft(text, " \t"); text == "" {
			break
		}
		var word string
		word, text = cutWord(text)
		if len(dst) == first {
			dst = append(dst, unquote(word))
			continue
		}
		last := &dst[len(dst)-1]
		if word == "+" || word == "-" || word == "−" {
			if next, rest := cutWord(strings.TrimLeft(text, " \t")); continuesNumber(*last, "+"+next) {
				*last, text = *last+word+next, rest
				continue
			}
		}
		if continuesNumber(*last, word) || continuesText(*last, word) {
			*last += " " + word
			continue
		}
		dst = append(dst, unquote(word))
	}
	return dst
}

func cutWord(text string) (word, rest string) {
	end := enclosed(text)
	if at := strings.IndexAny(text[end:], " \t"); at >= 0 {
		return text[:end+at], text[end+at:]
	}
	return text, ""
}

// continuesNumber reports whether word is a signed imaginary part for the real number before it.
func continuesNumber(before, word string) bool {
	if word[0] != '+' && word[0] != '-' {
		return false
	}
	_, imaginary := cutImaginaryUnit(word[1:])
	_, beforeImaginary := cutImaginaryUnit(before)
	return imaginary && !beforeImaginary && lastSign(word) == 0 && lastSign(before) == 0 &&
		!strings.HasSuffix(before, ")")
}

func continuesText(before, word string) bool {
	const longestName = 64
	if before == "" || len(before) > longestName {
		return false
	}
	if strings.EqualFold(word, "am") || strings.EqualFold(word, "pm") {
		return strings.Contains(before, ":")
	}
	if word[0] != '(' && word[0] != '[' {
		return false
	}
	return kindOf(before, false) == textCell && !strings.ContainsAny(before, "([") && kindOf(word, false) == textCell
}
