package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// faults are the ways in which a simulated series departs from a grid in white noise.
type faults struct {
	jitter, errorSpread, spikes, clip float64
	colour                            string
}

// needsTable reports whether the series needs a column for its times or errors.
func (f faults) needsTable() bool { return f.jitter > 0 || f.errorSpread > 0 }

func (s *simulation) addFaultFlags(f *pflag.FlagSet) {
	f.Float64Var(&s.faults.jitter, "jitter", 0, "uneven times: move each by up to ±`J` steps, at most 0.5")
	f.Float64Var(&s.faults.errorSpread, "error-spread", 0, "write each row's error, from 1 to `R` times --noise-std")
	f.StringVar(&s.faults.colour, "noise-colour", "", "`NAME` is red, walk or pink, scaled by --noise-std")
	f.Float64Var(&s.faults.spikes, "spikes", 0, "replace a `SHARE` of the samples by 1 to 100 times the strongest line")
	f.Float64Var(&s.faults.clip, "clip", 0, "hold the values within ±`LEVEL`")
}

func (s *simulation) checkFaults(flags *pflag.FlagSet) error {
	switch f := s.faults; {
	case f != faults{} && (s.isArray || s.snapshots > 1):
		return errors.New("--jitter, --error-spread, --noise-colour, --spikes and --clip describe one series; " +
			"leave out --angles and --snapshots")
	case f.colour != "" && !slices.Contains(simulate.Colours, simulate.Colour(f.colour)):
		return fmt.Errorf("unknown --noise-colour %q; use red, walk or pink", f.colour)
	case f.errorSpread > 0 && (!s.real || s.noiseStd == 0):
		return errors.New("--error-spread needs --real, and a --noise-std above 0")
	case f.needsTable() && strings.EqualFold(filepath.Ext(s.output), ".npy"):
		return errors.New("times and errors need columns of their own; end the output's name in .csv")
	}
	return cmp.Or(
		checkBounds(flags, between("jitter", 0, 0.5), between("error-spread", 1, 1e6), between("spikes", 0, 1),
			positive("clip", unbounded)),
		checkConflicts(flags, conflict{"error-spread", "noise-colour", "both shape the noise; keep one"}))
}

// spoil observes a record's lines anew, with the faults, and puts the values in it. Without faults it returns nil.
func (s *simulation) spoil(r *simulate.Record) *simulate.Series {
	f := s.faults
	if f == (faults{}) {
		return nil
	}
	// The seed's own stream has drawn the lines, and must not repeat itself in the noise.
	rng, series, strongest := simulate.NewRand(^s.seed), &simulate.Series{Real: s.real}, 0.0
	for k := range r.Frequencies {
		series.Tones = append(series.Tones, s.tone(r, k, 0))
		strongest = max(strongest, series.Tones[k].Amplitude)
	}
	for _, index := range r.Indices {
		series.Times = append(series.Times, float64(index)+f.jitter*(2*rng.Float64()-1))
		if f.errorSpread > 0 {
			series.Errors = append(series.Errors, s.noiseStd*math.Pow(f.errorSpread, rng.Float64()))
		}
	}
	if f.needsTable() { // whose phases count from its first row
		floats.AddConst(-series.Times[0], series.Times)
	}
	if f.colour == "" {
		series.NoiseStd = s.noiseStd
	}
	if series.Observe(rng); f.colour != "" {
		series.AddNoise(rng, simulate.Colour(f.colour), s.noiseStd)
	}
	if series.AddSpikes(rng, f.spikes, cmp.Or(strongest, s.noiseStd)); f.clip > 0 {
		series.Clip(-f.clip, f.clip)
	}
	r.Data = series.Data()
	return series
}

// faultyRows lists the rows of the output that were replaced or clipped.
func (s *simulation) faultyRows(r *simulate.Record, series *simulate.Series) (rows []int) {
	if series == nil {
		return nil
	}
	for _, row := range series.Faults {
		if !s.faults.needsTable() {
			row = r.Indices[row]
		}
		rows = append(rows, row)
	}
	return slices.Compact(slices.Sorted(slices.Values(rows)))
}

// writeTable writes a series as CSV with its times and any errors, and prints its truth.
func (s *simulation) writeTable(ctx context.Context, series *simulate.Series, truth string) error {
	info, values, times := formats.Info{Real: s.real, Names: []string{"y"}}, series.Data(), slices.Clone(series.Times)
	floats.Scale(1/s.rate, times)
	if series.Errors != nil {
		info.Names, values = append(info.Names, "err"), mat.NewCDense(len(times), 2, nil)
		for i, value := range series.Values {
			values.Set(i, 0, value)
			values.Set(i, 1, complex(series.Errors[i], 0))
		}
	}
	write := func(w io.Writer) error { return formats.WriteCSVAt(w, values, info, times) }
	if s.output == "" {
		return errors.Join(s.write(s.messages, truth+"\n", true), write(cancelableWriter{ctx, s.out}))
	}
	if err := writeFile(ctx, s.output, write); err != nil {
		return err
	}
	return s.print(truth)
}
