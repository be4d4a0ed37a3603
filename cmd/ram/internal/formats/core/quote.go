package core

import (
	"fmt"
	"strconv"
	"strings"
)

// Quote makes text from a file safe and short enough for a message.
func Quote(s string) string {
	const longest = 60
	if len(s) > longest {
		s = strings.ToValidUTF8(s[:longest], "") + "…"
	}
	return strconv.Quote(s)
}

// QuoteAll lists the first few names.
func QuoteAll(names []string) string {
	return ListOf(len(names), func(i int) string { return Quote(names[i]) })
}

// ListOf joins the first few of n items.
func ListOf(n int, item func(int) string) string {
	const most = 20
	var items []string
	for i := range min(n, most) {
		items = append(items, item(i))
	}
	if n > most {
		items = append(items, fmt.Sprintf("and %d more", n-most))
	}
	return strings.Join(items, ", ")
}
