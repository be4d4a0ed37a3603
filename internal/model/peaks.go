package model

import (
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/peaks"
)

// AppendPeaks appends peaks in frequency alone, with their heights multiplied by scale.
func AppendPeaks(dst []Peak, found []peaks.Peak, scale float64) []Peak {
	dst = slices.Grow(dst, len(found))
	for _, p := range found {
		dst = append(dst, Peak{At: Point{p.Frequency}, Height: scale * p.Height})
	}
	return dst
}
