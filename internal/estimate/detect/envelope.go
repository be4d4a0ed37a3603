package detect

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Run is some lines that follow each other closely, and the one tone that is most like their sum.
type Run struct {
	// Lines ascend in frequency, and Main is the one that the fit would miss most.
	Lines []int
	Main  int
	// Tone is that tone, and Misfit the energy of the sum's difference from it.
	Tone   model.Point
	Misfit float64
	// Modulated says that the sum keeps one level while it is on, or varies almost wholly in amplitude or almost wholly
	// in phase, as one gated or wavering tone does. Unrelated lines beat in both alike.
	Modulated bool
	// Wander is the RMS distance of the sum's frequency from that of Main.
	Wander float64
}

// Runs returns the groups of at least two lines of a series that are at most tuning.RunGap apart. Held lines are
// left out.
func Runs(d *fit.Data, f *fit.Fit) (runs [][]int) {
	order := fit.Ranked(len(f.Lines), func(i int) float64 { return -f.Lines[i].At[model.Frequency] })
	order = slices.DeleteFunc(order, func(i int) bool { return f.Lines[i].Held })
	for len(order) > 0 {
		n := 1
		for n < len(order) && near(d, f.Lines[order[n-1]].At, f.Lines[order[n]].At) {
			n++
		}
		if n > 1 {
			runs = append(runs, order[:n])
		}
		order = order[n:]
	}
	return runs
}

func near(d *fit.Data, a, b model.Point) bool {
	return d.Apart(model.Point{a[0]}, model.Point{b[0]}) < tuning.RunGap+(d.Width(a)+d.Width(b))/2-1
}

// envelope is the sum of some lines at a few times, turned down by a frequency, in the strongest column.
type envelope struct {
	times, weights, levels, phases []float64
	values                         []complex128
	// main is the energy of the main line alone, and others that of the sum of the rest.
	main, others float64
}

func newEnvelope(d *fit.Data, f *fit.Fit, lines []int, main int) envelope {
	all, _ := d.Model.(model.Series).Times()
	centre, k, column := f.Lines[main].At[model.Frequency], len(f.Lines), 0
	for at := 0; at < len(f.Amplitudes); at += k {
		if vec.Abs2(f.Amplitudes[at+main]) > vec.Abs2(f.Amplitudes[column+main]) {
			column = at
		}
	}
	var reach float64 // in bins
	for _, i := range lines {
		reach = max(reach, d.Apart(model.Point{centre}, model.Point{f.Lines[i].At[0]})+d.Width(f.Lines[i].At))
	}
	m := min(len(all), 8+int(6*reach), 4096)
	room := make([]float64, 4*m)
	e := envelope{room[:m], room[m : 2*m], room[2*m : 3*m], room[3*m:], make([]complex128, m), 0, 0}
	for n := range m {
		e.times[n] = all[(2*n+1)*len(all)/(2*m)]
	}
	// The main line comes last, so that the values before it are those of the rest.
	for _, i := range append(slices.DeleteFunc(slices.Clone(lines), func(i int) bool { return i == main }), main) {
		if i == main {
			e.others = vec.Energy(e.values)
		}
		at := f.Lines[i].At
		for n, t := range e.times {
			turns := (at[model.Frequency]-centre)*t + at[model.Drift]*t*t/2
			v := f.Amplitudes[column+i] * cmplx.Rect(math.Exp(-at[model.Decay]*(t-all[0])), 2*math.Pi*turns)
			if e.values[n] += v; i == main {
				e.main += vec.Abs2(v)
			}
		}
	}
	for n, v := range e.values {
		e.weights[n], e.phases[n] = vec.Abs2(v), cmplx.Phase(v)
		if e.levels[n] = math.Log(e.weights[n]+1e-300) / 2; n > 0 {
			e.phases[n] = e.phases[n-1] + math.Remainder(e.phases[n]-e.phases[n-1], 2*math.Pi)
		}
	}
	return e
}

// polynomial returns the weighted least-squares polynomial through some values, in units of a span of time.
func (e envelope) polynomial(values []float64, terms int, span float64) (c [3]float64) {
	normal := make([]float64, terms*terms)
	for n, t := range e.times {
		powers := [3]float64{1, t / span, t * t / (span * span)}
		for i := range terms {
			c[i] += e.weights[n] * values[n] * powers[i]
			for j := i; j < terms; j++ {
				normal[i*terms+j] += e.weights[n] * powers[i] * powers[j]
			}
		}
	}
	if !dense.CholeskyReal(normal, terms) {
		return [3]float64{}
	}
	dense.SolveReal(normal, c[:terms])
	return c
}

// Describe examines a run. It fits the log of the lines' sum by a straight level and a parabolic phase, as in
// S. Tretter, IEEE Trans. Information Theory 31(6), 1985.
func Describe(d *fit.Data, f *fit.Fit, lines []int) Run {
	energies, contributions := d.Energies(f), d.Contributions(f)
	r := Run{Lines: lines}
	r.Main = slices.MaxFunc(lines, func(i, j int) int { return cmp.Compare(contributions[i], contributions[j]) })
	e, span, main := newEnvelope(d, f, lines, r.Main), d.Aperture[model.Frequency], f.Lines[r.Main]
	level, phase := e.polynomial(e.levels, 2, span), e.polynomial(e.phases, 3, span)
	r.Tone = model.Point{main.At[0] + phase[1]/(2*math.Pi*span), -level[1] / span, phase[2] / (math.Pi * span * span)}
	for n, t := range e.times {
		x := t / span
		r.Misfit += vec.Abs2(e.values[n] - cmplx.Exp(complex(level[0]+level[1]*x, phase[0]+x*(phase[1]+x*phase[2]))))
	}
	r.Misfit *= energies[r.Main] / (e.main + 1e-300)
	share, wander := e.modulation()
	r.Modulated, r.Wander = e.modulated(d, f, r, share), wander
	return r
}

// modulated reports whether the envelope of a run is more like one tone's than like the beats of its lines.
func (e envelope) modulated(d *fit.Data, f *fit.Fit, r Run, share float64) bool {
	var moves, grows bool
	energies, weakest := d.Energies(f), math.Inf(1)
	for _, i := range r.Lines {
		// A minor line that grows is more likely two that are not resolved, as the solar tides are in a month.
		major := energies[i] > energies[r.Main]/4
		moves, grows = moves || d.Moves(f.Lines[i]), grows || major && f.Lines[i].At[model.Decay] < 0
		weakest = min(weakest, energies[i])
	}
	unevenness := e.unevenness()
	switch {
	case len(r.Lines) < tuning.LeastRun:
		return moves && unevenness < tuning.LevelEnvelope
	case weakest < tuning.Tail*energies[r.Main]: // sidebands tail off
		unevenness /= tuning.TailFactor
	case !moves:
		unevenness *= tuning.TailFactor * tuning.TailFactor
	}
	// Modes do not grow.
	return grows || unevenness < tuning.LevelEnvelope || share*unevenness < tuning.PureModulation
}

// modulation compares how much the envelope changes along itself and across itself, from one time to the next.
// It returns the ratio of the lesser to the greater.
func (e envelope) modulation() (share, wander float64) {
	var along, turn, squares, energy float64
	for n := 1; n < len(e.times); n++ {
		step := e.times[n] - e.times[n-1]
		if step == 0 {
			continue
		}
		// A change of sign, as at the edge of a gate, counts as one of amplitude.
		weight, angle := math.Sqrt(e.weights[n]*e.weights[n-1]), math.Remainder(e.phases[n]-e.phases[n-1], math.Pi)/step
		change := (math.Sqrt(e.weights[n]) - math.Sqrt(e.weights[n-1])) / step
		along, turn, squares, energy = along+change*change, turn+weight*angle, squares+weight*angle*angle, energy+weight
	}
	across := squares - turn*turn/energy
	return min(along, across) / max(along, across), math.Sqrt(squares/energy) / (2 * math.Pi)
}

// unevenness returns how far the envelope's size is from one that is either off or at a single level, as a share of
// what the main line leaves to the others. Unrelated lines put about half of that into the size.
func (e envelope) unevenness() float64 {
	var sum, level float64
	sorted := slices.Sorted(slices.Values(e.weights))
	for n, weight := range slices.Backward(sorted) {
		sum += math.Sqrt(weight)
		level = max(level, sum*sum/float64(len(sorted)-n))
	}
	energy := vec.Energy(e.values)
	return (energy - level) / min(e.others, energy)
}

// Sidebands returns the lines of a modulated run but its main one, and any others that are near and weak enough to be
// sidelobes of its edges. Those fall as 1/π for each bin, and the test sees only some of them.
func (r Run) Sidebands(d *fit.Data, f *fit.Fit) (lines []int) {
	energies, main := d.Energies(f), model.Point{f.Lines[r.Main].At[model.Frequency]}
	var reach float64
	for _, i := range r.Lines {
		reach = max(reach, d.Apart(main, model.Point{f.Lines[i].At[model.Frequency]}))
	}
	for i, line := range f.Lines {
		bins := d.Apart(main, model.Point{line.At[model.Frequency]})
		sidelobe := !line.Held && bins < 4*max(reach, tuning.RunGap) && energies[i]*bins*bins < 4*energies[r.Main]
		if i != r.Main && (sidelobe || slices.Contains(r.Lines, i)) {
			lines = append(lines, i)
		}
	}
	return lines
}
