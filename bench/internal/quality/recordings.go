package quality

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/measured"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// listen returns the result for a recording at measured.Rate.
func listen(ctx context.Context, rows, positions [][]float64) (*ram.Result, error) {
	return ram.DOA(ctx, simulate.Matrix(rows), &ram.Settings{Positions: positions, Rate: measured.Rate})
}

// Angles returns each source's azimuth, or its angle at a linear array.
func Angles(result *ram.Result) (angles []float64) {
	for _, l := range result.Lines {
		if angles = append(angles, l.Azimuth); math.IsNaN(l.Azimuth) {
			angles[len(angles)-1] = l.Angle
		}
	}
	return angles
}

// Misses returns the degrees from each true angle to the nearest estimate, or 180 if there is none.
func Misses(truth, found []float64) []float64 {
	misses := slices.Repeat([]float64{180}, len(truth))
	for k, angle := range truth {
		for _, other := range found {
			misses[k] = min(misses[k], math.Abs(math.Remainder(other-angle, 360)))
		}
	}
	return misses
}

// RMS returns the root mean square of some values.
func RMS(values []float64) (sum float64) {
	for _, x := range values {
		sum += x * x
	}
	return math.Sqrt(sum / float64(len(values)))
}

// sounds checks simulated sound, and the recordings where they are present.
func (s Sweep) sounds(ctx context.Context, table *report.Table) error {
	s.Progress("two noises")
	misses, err := onAllCores(ctx, s.Runs, func(ctx context.Context, i int) ([]float64, error) {
		rng := simulate.NewRand(s.Seed + uint64(i))
		scene := simulate.TwoNoises(rng, measured.Square)
		result, err := listen(ctx, scene.Record(rng), scene.Positions)
		if err != nil || len(result.Lines) != 2 {
			return nil, err
		}
		return Misses([]float64{scene.Sources[0].Azimuth, scene.Sources[1].Azimuth}, Angles(result)), nil
	})
	if err != nil {
		return err
	}
	const name = "two noises 40° apart at a square of 4: "
	misses = slices.DeleteFunc(misses, func(m []float64) bool { return m == nil || slices.Max(m) > 5 })
	table.Check(name+"just those two, within 5°", report.Exact(float64(len(misses))/float64(s.Runs)), report.Share,
		report.AtLeast(0.95))
	table.Check(name+"their RMS error, degrees", report.Exact(RMS(slices.Concat(misses...))), report.Plain, noTarget)

	err = checkRecordings(ctx, table, "a noise at a row of 4", 1, measured.Row)
	for talkers := 1; talkers <= 3; talkers++ {
		name := fmt.Sprintf("a measured room, %d talking", talkers)
		err = cmp.Or(err, checkRecordings(ctx, table, name, 2.5, measured.Room(talkers)...))
	}
	return err
}

// orAbsent adds a row that says so, in place of the error for a file that is absent.
func orAbsent(table *report.Table, name string, err error) error {
	if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	table.Add(report.Text(name), report.Text("no data in "+measured.Folder))
	return nil
}

func checkRecordings(ctx context.Context, table *report.Table, name string, limit float64,
	recordings ...measured.Recording,
) error {
	var right float64
	var misses []float64
	for _, r := range recordings {
		rows, err := r.Read(measured.Folder)
		if err != nil {
			return orAbsent(table, name, err)
		}
		result, err := listen(ctx, rows, r.Positions)
		if err != nil {
			return err
		}
		if misses = append(misses, Misses(r.Angles, Angles(result))...); len(result.Lines) == len(r.Angles) {
			right++
		}
	}
	table.Check(name+": right count", report.Exact(right/float64(len(recordings))), report.Share, report.AtLeast(1))
	table.Check(name+": RMS error, degrees", report.Exact(RMS(misses)), report.Plain, report.AtMost(limit))
	return nil
}

// sky checks a radio telescope's data, where it is present.
func (Sweep) sky(ctx context.Context, table *report.Table) error {
	station, err := measured.LOFAR(measured.Folder)
	if err != nil {
		return orAbsent(table, "LOFAR", err)
	}
	result, err := ram.DOA(ctx, station.Covariance, &ram.Settings{
		Positions: station.Positions, Carrier: station.Carrier, Covariance: station.Snapshots,
	})
	if err != nil {
		return err
	}
	slices.SortFunc(result.Lines, func(a, b ram.Line) int { return cmp.Compare(b.Amplitude, a.Amplitude) })
	strongest := sight(result).found[:min(5, len(result.Lines))]
	for _, source := range station.Sources {
		_, miss := source.Nearest(strongest)
		name := fmt.Sprintf("LOFAR, the source at %g°, %g°: degrees to the nearest of the five strongest",
			source.Azimuth, source.Elevation)
		table.Check(name, report.Exact(miss), report.Plain, report.AtMost(1.2))
	}
	return nil
}
