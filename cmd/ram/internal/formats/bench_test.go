package formats

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func BenchmarkText(b *testing.B) {
	const rows = 100_000
	var dates strings.Builder
	for i := range int64(rows) {
		fmt.Fprintf(&dates, "%s,-0.1234\n", time.Unix(i, 0).UTC().Format(time.DateTime))
	}
	for name, text := range map[string]string{
		"times":   "time,y\n" + numbered("%d.5,-0.123456\n", rows),
		"dates":   dates.String(),
		"complex": numbered("0.%06d-0.123456j\n", rows),
	} {
		b.Run(name, func(b *testing.B) {
			content := []byte(text)
			b.SetBytes(int64(len(content)))
			for b.Loop() {
				must(read(inMemory(content), Options{}))
			}
		})
	}
}
