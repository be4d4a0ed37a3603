package text

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// numberStyle says how a column writes its numbers.
type numberStyle struct {
	// comma makes the comma the decimal mark and the point the thousands mark.
	comma bool
	// wary refuses 1,234 with a decimal point and 1.234 with a decimal comma,
	// which are more likely slips than thousands.
	wary bool
	// spaced allows a plain space between thousands.
	spaced bool
}

// missingWords are in lower case. An empty field is missing too.
var missingWords = wordSet("nan +nan -nan -nan(ind) na n/a n.a. #n/a #na #nv <na> null none missing nat - -- — – ? .")

func isMissing(field string) bool {
	const longest = len("-nan(ind)")
	return field == "" || (len(field) <= longest && !isDigit(field[len(field)-1]) &&
		missingWords[strings.ToLower(field)])
}

var typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", "'", "\u202f", "'", "\u2009", "'", "’", "'")

// plainCharacters maps typographic signs and wide digits to ASCII, and thousands spaces to apostrophes.
func plainCharacters(s string) string {
	if utf8.RuneCountInString(s) == len(s) {
		return s
	}
	return typography.Replace(width.Fold.String(s))
}

// maxNumberBytes is above the longest float64 that %f prints, twice.
const maxNumberBytes = 1024

// parse reads a real or complex number.
func (style numberStyle) parse(field string) (value complex128, isComplex, ok bool) {
	if len(field) > maxNumberBytes {
		return 0, false, false
	}
	field = plainCharacters(field)
	if x, ok := style.parseReal(field); ok {
		return complex(x, 0), false, true
	}
	value, ok = style.parseComplex(strings.ReplaceAll(field, "'", " "))
	return value, true, ok
}

var (
	groupedWithPoint = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?$`)
	groupedWithComma = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([.' ]\d{3})+(,\d+)?$`)
	fortranExponent  = regexp.MustCompile(`^[+-]?\d*\.\d*[dD][+-]?\d+$`)
)

// canonical rewrites a real number with a decimal point and no thousands marks.
func (style numberStyle) canonical(s string) (string, bool) {
	decimal, thousands, grouped := ".", ",", groupedWithPoint
	if style.comma {
		decimal, thousands, grouped = ",", ".", groupedWithComma
	}
	if strings.Contains(s, thousands) || strings.Contains(s, "'") || (style.spaced && strings.Contains(s, " ")) {
		if !grouped.MatchString(s) || (!style.spaced && strings.Contains(s, " ")) ||
			(style.wary && strings.Count(s, thousands) == 1 && !strings.Contains(s, decimal)) {
			return "", false
		}
		for _, mark := range []string{thousands, "'", " "} {
			s = strings.ReplaceAll(s, mark, "")
		}
	}
	if style.comma {
		return strings.Replace(s, ",", ".", 1), !strings.HasSuffix(s, ",") && !strings.HasPrefix(s, ",")
	}
	return s, true
}

func (style numberStyle) parseReal(s string) (float64, bool) {
	s, ok := style.canonical(s)
	// Go would also read hexadecimal and underscores, which here are more likely labels.
	if !ok || s == "" || strings.ContainsAny(s, "xX_ij") && !strings.Contains(s, "inf") &&
		!strings.HasSuffix(s, "Infinity") {
		return 0, false
	}
	x, err := strconv.ParseFloat(s, 64)
	switch {
	case err == nil, errors.Is(err, strconv.ErrRange):
		return x, true
	case strings.EqualFold(strings.TrimLeft(s, "+-"), "nan"):
		return math.NaN(), true
	case strings.ContainsAny(s, "dD") && fortranExponent.MatchString(s):
		x, err = strconv.ParseFloat(strings.Replace(strings.ToLower(s), "d", "e", 1), 64)
	}
	return x, err == nil
}

// parseComplex reads 1+2i, (1+2j), 1 + 2im, 1+j2, 1+2*I, 2i and C++'s (1,2).
func (style numberStyle) parseComplex(s string) (complex128, bool) {
	if inner, opened := strings.CutPrefix(s, "("); opened {
		inner, closed := strings.CutSuffix(inner, ")")
		if !closed {
			return 0, false
		}
		s = strings.TrimSpace(inner)
		if first, second, isPair := strings.Cut(s, ","); isPair && !style.comma {
			re, okRe := style.parseReal(strings.TrimSpace(first))
			im, okIm := style.parseReal(strings.TrimSpace(second))
			return complex(re, im), okRe && okIm
		}
	}
	at := lastSign(s)
	first, second := strings.TrimSpace(s[:at]), s[at:]
	sign := 1.0
	if strings.HasPrefix(second, "-") {
		sign = -1
	}
	if strings.HasPrefix(second, "-") || strings.HasPrefix(second, "+") {
		second = strings.TrimSpace(second[1:])
	}
	digits, ok := cutImaginaryUnit(second)
	// With no real part, j1 or im is a name.
	if !ok || (first == "" && (!strings.HasPrefix(second, digits) || second == "im")) {
		return 0, false
	}
	re, im := 0.0, 1.0
	if digits != "" {
		if im, ok = style.parseReal(digits); !ok {
			return 0, false
		}
	}
	if first != "" {
		re, ok = style.parseReal(strings.TrimSpace(strings.TrimSuffix(first, "+"))) // NumPy once wrote 1+-2j.
	}
	return complex(re, sign*im), ok
}

// lastSign returns the index of the sign that parts a complex number, or 0.
func lastSign(s string) int {
	for i := len(s) - 1; i > 0; i-- {
		if (s[i] == '+' || s[i] == '-') && s[i-1] != 'e' && s[i-1] != 'E' {
			return i
		}
	}
	return 0
}

func cutImaginaryUnit(s string) (digits string, ok bool) {
	for _, unit := range []string{"i", "j", "im", "I", "J"} {
		if rest, ok := strings.CutSuffix(s, unit); ok {
			return strings.TrimSpace(strings.TrimSuffix(rest, "*")), true
		}
	}
	if len(s) > 1 && (s[0] == 'i' || s[0] == 'j') {
		rest := strings.TrimLeft(s[1:], "* ")
		return rest, rest != "" && (isDigit(rest[0]) || rest[0] == '.')
	}
	return s, false
}

// cellKind is what a field holds, under any of the conventions.
type cellKind byte

const (
	emptyCell cellKind = iota
	missingCell
	textCell
	numberCell
	timeCell
)

func (k cellKind) isValue() bool { return k >= numberCell }

func kindOf(field string, spaced bool) cellKind {
	switch {
	case field == "":
		return emptyCell
	case isMissing(field):
		return missingCell
	case len(field) == 1 && !isDigit(field[0]): // I and j are names more often than numbers.
		return textCell
	}
	for _, comma := range []bool{false, true} {
		if _, _, ok := (numberStyle{comma: comma, spaced: spaced}).parse(field); ok {
			return numberCell
		}
	}
	if _, ok := parseMoment(field); ok {
		return timeCell
	}
	return textCell
}
