package outside

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/gridless-dsp/gridless/internal/simulate"
)

// series is a real series in JSON, with its number of lines.
type series struct {
	Times  []float64 `json:"times"`
	Values []float64 `json:"values"`
	Lines  int       `json:"lines"`
}

func newSeries(s *simulate.Series) series {
	return series{s.Times, cmplxs.Real(make([]float64, len(s.Values)), s.Values), len(s.Tones)}
}

// Prewhitener finds lines one at a time, each at the highest peak of the residual's Lomb-Scargle periodogram.
type Prewhitener struct {
	// Library is astropy or nifty-ls.
	Library   string `json:"library"`
	ToldCount bool   `json:"told_count"`
}

func (w Prewhitener) String() string {
	if w.ToldCount {
		return "prewhitening with " + w.Library + ", told the count"
	}
	return "prewhitening with " + w.Library
}

// Prewhiten returns the frequencies that it finds in each real series, up to the highest.
func (p Python) Prewhiten(ctx context.Context, w Prewhitener, draws []*simulate.Series, highest float64,
) ([][]float64, error) {
	input := struct {
		Prewhitener
		Highest float64  `json:"highest"`
		Draws   []series `json:"draws"`
	}{Prewhitener: w, Highest: highest}
	for _, s := range draws {
		input.Draws = append(input.Draws, newSeries(s))
	}
	p.Threads = 1 // the matrices are tiny
	found, _, err := run[[]float64](ctx, p, "prewhiten.py", input, 0)
	if err == nil && len(found) != len(draws) {
		err = fmt.Errorf("%s answered %d of %d draws", w, len(found), len(draws))
	}
	return found, err
}

// NiftyLS returns the median time in seconds of one periodogram by nifty-ls, at its default of five points a bin.
func (p Python) NiftyLS(ctx context.Context, s *simulate.Series, highest float64) (float64, error) {
	input := struct {
		series
		Highest float64 `json:"highest"`
	}{newSeries(s), highest}
	seconds, _, err := run[float64](ctx, p, "time_nifty.py", input, 0)
	if err != nil {
		return 0, err
	}
	return seconds[0], nil
}
