package ram_test

import (
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// trickle gives a series seven rows at a time, with their times and errors.
type trickle struct {
	*simulate.Series
	from, to int
	rows     ram.Source
}

func (s *trickle) Columns() int { return 1 }

func (s *trickle) Read(dst []complex128) (int, error) {
	n, err := s.rows.Read(dst[:min(len(dst), 7)])
	s.from, s.to = s.to, s.to+n
	return n, err
}

func (s *trickle) PerRow() ram.PerRow {
	return ram.PerRow{Times: s.Times[s.from:s.to], Errors: s.Errors[s.from:s.to]}
}

func TestFramesTakeTheirRowsTimesAndErrors(t *testing.T) {
	const length = 60
	s := simulate.UnequalErrors(simulate.NewRand(1))
	for _, hop := range []int{45, 80} {
		for source, settings := range map[ram.Source]*ram.Settings{
			ram.MatrixSource(s.Data()):                            {Times: s.Times, Errors: s.Errors},
			&trickle{Series: s, rows: ram.MatrixSource(s.Data())}: nil,
		} {
			frames := 0
			err := ram.EstimateFrames(t.Context(), source, ram.Framing{Length: length, Hop: hop}, settings,
				func(f ram.Frame) error {
					from, to := f.Start, f.Start+length
					want, err := ram.Estimate(t.Context(), mat.NewCDense(length, 1, s.Values[from:to]),
						&ram.Settings{Times: s.Times[from:to], Errors: s.Errors[from:to]})
					if frames++; err != nil || f.Err != nil {
						t.Fatal(err, f.Err)
					}
					got := []float64{f.Earliest, f.Latest, f.Result.ResidualNorm}
					if !reflect.DeepEqual(got, []float64{s.Times[from], s.Times[to-1], want.ResidualNorm}) {
						t.Errorf("hop %d, frame at %d: %v differs from its rows' own estimate", hop, from, got)
					}
					return nil
				})
			if want := (len(s.Times)-length)/hop + 1; err != nil || frames != want {
				t.Errorf("hop %d: %d frames, want %d; error %v", hop, frames, want, err)
			}
		}
	}
	err := ram.EstimateFrames(t.Context(), ram.MatrixSource(s.Data()), ram.Framing{Length: length},
		&ram.Settings{Times: s.Times[:length]}, func(ram.Frame) error { return nil })
	if err == nil || !strings.Contains(err.Error(), "60 times") {
		t.Errorf("too few times gave %v", err)
	}
}
