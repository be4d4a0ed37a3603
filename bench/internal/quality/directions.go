package quality

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// directionGroups are the parts of Accuracy for sensors with positions.
var directionGroups = []struct {
	name  string
	check func(Sweep, context.Context, *report.Table) error
}{{"arrays", Sweep.layouts}, {"wavefronts", Sweep.wavefronts}, {"sky", Sweep.sky}, {"sound", Sweep.sounds}}

func (s Sweep) checkDirections(ctx context.Context, table *report.Table, chosen []string) (err error) {
	for _, g := range directionGroups {
		if err == nil && slices.Contains(chosen, g.name) {
			err = g.check(s, ctx, table)
		}
	}
	return err
}

// sighting is one method's answer for one draw at an array that is not linear.
type sighting struct {
	truth          *simulate.Waves
	found, stderrs []simulate.Direction
	certified      bool
	// near and wide say that some source is, and ambiguous that a warning names other directions.
	near, wide, ambiguous bool
}

// finder is a method for such arrays.
type finder func(context.Context, *simulate.Waves) (sighting, error)

// sight returns the directions of a result.
func sight(result *ram.Result) (s sighting) {
	for _, l := range result.Lines {
		s.found = append(s.found, simulate.Direction{Azimuth: l.Azimuth, Elevation: l.Elevation})
		s.stderrs = append(s.stderrs, simulate.Direction{Azimuth: l.AzimuthStderr, Elevation: l.ElevationStderr})
		s.near, s.wide = s.near || l.Distance > 0, s.wide || l.Kind == ram.WideLine
	}
	s.ambiguous = slices.Contains(result.WarningCodes, ram.WarnAliases)
	s.certified = result.Status.Complete()
	return s
}

func findBy(method ram.Method) finder {
	return func(ctx context.Context, w *simulate.Waves) (sighting, error) {
		result, err := ram.DOA(ctx, w.Data, &ram.Settings{Positions: w.Positions, Method: method})
		if err != nil {
			return sighting{}, err
		}
		return sight(result), nil
	}
}

type sightings []sighting

func (s Sweep) sight(ctx context.Context, draw func(*rand.Rand) *simulate.Waves, find finder) (sightings, error) {
	return onAllCores(ctx, s.Runs, func(ctx context.Context, i int) (sighting, error) {
		truth := draw(simulate.NewRand(s.Seed + uint64(i)))
		found, err := find(ctx, truth)
		if found.truth = truth; err != nil {
			err = fmt.Errorf("seed %d: %w", s.Seed+uint64(i), err)
		}
		return found, err
	})
}

func (all sightings) share(passes func(sighting) bool) report.Measure {
	passed := slices.DeleteFunc(slices.Clone(all), func(s sighting) bool { return !passes(s) })
	return report.Exact(float64(len(passed)) / float64(len(all)))
}

func (s sighting) rightCount() bool { return len(s.found) == len(s.truth.Sources) }

// overBound returns the worst source's RMS angular error over its Cramér-Rao bound. No run is left out: a source that
// was missed counts with its distance to the nearest estimate.
func (all sightings) overBound() report.Measure {
	if len(all) == 0 {
		return report.Exact(math.NaN())
	}
	var ratios []float64
	for k := range all[0].truth.Sources {
		var errors, bounds float64
		for _, s := range all {
			truth, bound := s.truth.Sources[k], s.truth.Bound()[k]
			_, miss := truth.Nearest(s.found)
			across := bound.Azimuth * math.Cos(truth.Elevation*math.Pi/180)
			errors, bounds = errors+miss*miss, bounds+across*across+bound.Elevation*bound.Elevation
		}
		ratios = append(ratios, math.Sqrt(errors/bounds))
	}
	return report.Exact(slices.Max(ratios))
}

// covered returns the share of the true angles that lie within two standard errors of the nearest estimate.
func (all sightings) covered() report.Measure {
	var inside, angles float64
	for _, s := range all {
		for _, truth := range s.truth.Sources {
			angles += 2
			if i, _ := truth.Nearest(s.found); i >= 0 {
				for _, z := range []float64{
					math.Remainder(s.found[i].Azimuth-truth.Azimuth, 360) / s.stderrs[i].Azimuth,
					(s.found[i].Elevation - truth.Elevation) / s.stderrs[i].Elevation,
				} {
					if math.Abs(z) <= 2 {
						inside++
					}
				}
			}
		}
	}
	return report.Exact(inside / angles)
}

// layouts checks narrowband sources at each kind of array.
func (s Sweep) layouts(ctx context.Context, table *report.Table) error {
	const overBound = "worst source's RMS error over the CRB"
	for _, l := range simulate.Layouts {
		var first error
		run := func(draw func(*rand.Rand) *simulate.Waves, find finder) sightings {
			all, err := s.sight(ctx, draw, find)
			first = cmp.Or(first, err)
			return all
		}
		s.Progress("%s", l.Name)
		apart := func(rng *rand.Rand) *simulate.Waves { return l.Three(rng, false) }
		together := func(rng *rand.Rand) *simulate.Waves { return l.Three(rng, true) }
		refined := findBy(ram.Refined)
		plain, coherent, noise := run(apart, refined), run(together, refined), run(l.Noise, refined)
		rival, coherentRival := run(apart, musicOnSphere), run(together, musicOnSphere)
		paper := run(apart, findBy(ram.RAM))
		if first != nil {
			return fmt.Errorf("%s: %w", l.Name, first)
		}
		check := func(name string, m report.Measure, u report.Unit, target report.Target) {
			table.Check(l.Name+", "+name, m, u, target)
		}
		anySource := func(s sighting) bool { return len(s.found) > 0 }
		check("doa: right count", plain.share(sighting.rightCount), report.Share, report.AtLeast(0.95))
		check("doa: "+overBound, plain.overBound(), report.Ratio, report.AtMost(1.25))
		check("doa: truth within two standard errors", plain.covered(), report.Share, report.AtLeast(0.9))
		check("MUSIC, told the count: "+overBound, rival.overBound(), report.Ratio, noTarget)
		check("RAM: every pass certified", paper.share(func(s sighting) bool { return s.certified }), report.Share,
			report.AtLeast(0.99))
		check("coherent, doa: right count", coherent.share(sighting.rightCount), report.Share, report.AtLeast(0.95))
		check("coherent, doa: "+overBound, coherent.overBound(), report.Ratio, noTarget)
		warned := func(s sighting) bool { return s.ambiguous }
		check("coherent, doa: warned of other directions", coherent.share(warned), report.Share, noTarget)
		check("coherent, doa, not warned: "+overBound, slices.DeleteFunc(slices.Clone(coherent), warned).overBound(),
			report.Ratio, report.AtMost(1.5))
		check("coherent, MUSIC, told the count: "+overBound, coherentRival.overBound(), report.Ratio, noTarget)
		check("noise, doa: any source", noise.share(anySource), report.Share, report.AtMost(0.03))
	}
	return nil
}

// musicOnSphere is MUSIC (Schmidt, 1986), told the number of sources. It climbs from the peaks on a grid, so that the
// grid's step adds no error.
func musicOnSphere(_ context.Context, w *simulate.Waves) (s sighting, err error) {
	_, vectors, err := gramEigen(w.Data)
	if err != nil {
		return s, err
	}
	g, err := array.New(w.Positions)
	if err != nil {
		return s, err
	}
	// The steering vectors have one norm, so MUSIC's peaks are those of their energy in the signal's subspace.
	m, err := array.NewModel(g)
	if err != nil {
		return s, err
	}
	sensors := len(w.Positions)
	scanner := m.Scanner(nil)
	scanner.Load(model.Snapshots(nil, vectors.Slice(0, sensors, sensors-len(w.Sources), sensors)))
	var peaks []model.Peak
	for _, p := range fineStarts(m, scanner) {
		if !slices.ContainsFunc(peaks, func(q model.Peak) bool { return m.Apart(p.At, q.At) < 0.01 }) {
			peaks = append(peaks, p)
		}
	}
	for _, p := range peaks[:min(len(peaks), len(w.Sources))] {
		b := g.Bearing(array.Cosines(p.At), [2][2]float64{})
		s.found = append(s.found, simulate.Direction{Azimuth: b.Azimuth, Elevation: b.Elevation})
	}
	return s, nil
}

// fineStarts returns the peaks, highest first, above each maximum on a scanner's grid and above points round it,
// since the grid can show two close peaks as one.
func fineStarts(m *array.Model, scanner model.Scanner) []model.Peak {
	peaks := scanner.Peaks(nil, 0)
	for _, p := range slices.Clone(peaks) {
		for turn := range 8 {
			sin, cos := math.Sincos(float64(turn) * math.Pi / 4)
			peaks = append(peaks, model.Peak{At: m.Move(p.At, model.Point{cos / 2, sin / 2})})
		}
	}
	scanner.Polish(peaks)
	slices.SortFunc(peaks, model.ByHeight)
	return peaks
}
