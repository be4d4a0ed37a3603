package main

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// scene describes the data to simulate.
type scene struct {
	preset string
	seed   uint64

	// After check, frequencies are in cycles per sample, unless they are left to chance.
	frequencies, angles, amplitudes, phases []float64
	decays, drifts                          []float64 // in the unit of the rate
	lines, length, observed, snapshots      int
	indexList                               string
	indices                                 []int
	noiseStd, rate, spacing                 float64
	real, coherent, isArray                 bool
	flaws                                   simulate.Flaws
	gains                                   []complex128 // after draw, if there are flaws
}

// presets are the experiments of the paper.
var presets = map[string]func(*rand.Rand) *simulate.Record{
	"example":  simulate.Example,
	"crowded":  func(rng *rand.Rand) *simulate.Record { return simulate.Crowded(rng, 20, 5, 0.3) },
	"array":    func(rng *rand.Rand) *simulate.Record { return simulate.Array(rng, false) },
	"coherent": func(rng *rand.Rand) *simulate.Record { return simulate.Array(rng, true) },
}

func (s *scene) addFlags(f *pflag.FlagSet) {
	f.Float64SliceVar(&s.frequencies, "frequencies", nil, "the lines' frequencies, a `LIST` such as 0.1,0.25")
	f.Float64SliceVar(&s.angles, "angles", nil, "or the sources' angles in degrees, a `LIST`")
	f.IntVar(&s.lines, "lines", 0, "or `K` lines at random, an FFT bin apart or more; 0 is noise alone")
	f.Float64SliceVar(&s.amplitudes, "amplitudes", nil, "a `LIST` with one for each line, or one for all (default 1)")
	f.Float64SliceVar(&s.phases, "phases", nil, "in radians in the first snapshot, a `LIST` likewise (default: random)")
	f.Float64SliceVar(&s.decays, "decays", nil, "each envelope is exp(-decay*t), a `LIST` likewise (default 0)")
	f.Float64SliceVar(&s.drifts, "drifts", nil,
		"the frequency at t is frequency + drift*t, a `LIST` likewise (default 0)")
	f.IntVar(&s.length, "length", 64, "the grid has `N` points")
	f.IntVar(&s.observed, "observed", 0, "keep `M` rows at random (default: all)")
	f.StringVar(&s.indexList, "indices", "", "or keep this `LIST` of rows, such as 0,1,4-7")
	f.IntVar(&s.snapshots, "snapshots", 1, "write `L` columns, each with phases of its own")
	f.BoolVar(&s.coherent, "coherent", false, "keep the lines' phases in step across the snapshots")
	f.Float64Var(&s.noiseStd, "noise-std", 0.05, "the noise has deviation `S` in each sample")
	f.BoolVar(&s.real, "real", false, "write real cosines instead of complex exponentials")
	f.Float64Var(&s.rate, "rate", 1, "`R` samples per unit of time; a CSV then has a time column")
	f.Float64Var(&s.spacing, "spacing", 0.5, "with --angles: the grid's step, `D` wavelengths")
	s.addFlawFlags(f)
	for _, list := range []string{"frequencies", "angles", "amplitudes", "phases", "decays", "drifts"} {
		f.Lookup(list).DefValue = "" // or the help shows "(default [])"
	}
	f.StringVar(&s.preset, "scene", "",
		"or one of the paper's experiments by `NAME`: example, crowded, array or coherent")
	f.Uint64Var(&s.seed, "seed", 1, "the same `SEED` gives the same data")
}

func (s *scene) check(flags *pflag.FlagSet) error {
	if flags.Changed("scene") {
		return s.checkPreset(flags)
	}
	if err := checkBounds(flags,
		between("lines", 0, ram.MaxLines), between("length", 2, ram.MaxLength), between("observed", 2, unbounded),
		between("snapshots", 1, ram.MaxValues), between("noise-std", 0, 1e300), positive("rate", unbounded),
		positive("spacing", 1000),
	); err != nil {
		return err
	}
	const oneWay, steadySources = "both place the lines; keep one", "the second describes a series in time; keep one"
	if err := checkConflicts(flags,
		conflict{"frequencies", "angles", oneWay}, conflict{"frequencies", "lines", oneWay},
		conflict{"angles", "lines", oneWay},
		conflict{"observed", "indices", "both choose the rows; keep one"},
		conflict{"angles", "real", "an array's snapshots are complex; leave out --real"},
		conflict{"angles", "decays", steadySources}, conflict{"angles", "drifts", steadySources},
		conflict{"angles", "rate", "an array has a spacing instead; use --spacing"},
	); err != nil {
		return err
	}
	if s.isArray = flags.Changed("angles"); flags.Changed("spacing") && !s.isArray {
		return errors.New("--spacing turns angles into frequencies; add --angles")
	}
	if err := s.checkFlaws(flags); err != nil {
		return err
	}
	if err := s.checkRows(flags); err != nil {
		return err
	}
	if err := s.checkLines(flags); err != nil {
		return err
	}
	return s.checkShapes()
}

func (s *scene) checkPreset(flags *pflag.FlagSet) (err error) {
	if presets[s.preset] == nil {
		return fmt.Errorf("unknown scene %q; use example, crowded, array or coherent", s.preset)
	}
	s.isArray = s.preset == "array" || s.preset == "coherent"
	flags.Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"scene", "seed", "output", "truth", "json"}, flag.Name) {
			err = fmt.Errorf("--scene and --%s cannot go together: a scene fixes all but the --seed; keep one",
				flag.Name)
		}
	})
	return err
}

func (s *scene) checkRows(flags *pflag.FlagSet) (err error) {
	if flags.Changed("indices") {
		if s.indices, err = parseIndices(s.indexList); err != nil {
			return err
		}
		slices.Sort(s.indices)
		last := s.indices[len(s.indices)-1]
		if !flags.Changed("length") {
			s.length = last + 1
		}
		if last >= s.length {
			return fmt.Errorf("index %d is out of range for a grid of length %d; raise --length", last, s.length)
		}
		if len(slices.Compact(slices.Clone(s.indices))) < len(s.indices) {
			return errors.New("--indices has a repeated position; list each once")
		}
	}
	switch {
	case s.observed > s.length:
		return fmt.Errorf("--observed is %d, but the grid has %d points; raise --length", s.observed, s.length)
	case s.snapshots > ram.MaxValues/s.length:
		return fmt.Errorf("the data would be %d×%d; the limit is %d values", s.length, s.snapshots, ram.MaxValues)
	}
	return nil
}

func (s *scene) checkLines(flags *pflag.FlagSet) error {
	lowest, highest := -s.rate/2, s.rate/2
	if s.real {
		lowest = 0
	}
	for _, list := range []struct {
		flag        string
		values      []float64
		least, most float64
	}{
		{"frequencies", s.frequencies, lowest, highest}, {"angles", s.angles, -90, 90},
		{"amplitudes", s.amplitudes, 0, 1e300}, {"phases", s.phases, -1e9, 1e9},
	} {
		for _, value := range list.values {
			if !(value >= list.least && value <= list.most) {
				return fmt.Errorf("--%s has %g; give values from %g to %g", list.flag, value, list.least, list.most)
			}
		}
	}
	for k := range s.frequencies {
		s.frequencies[k] /= s.rate
	}
	for _, angle := range s.angles {
		s.frequencies = append(s.frequencies, s.spacing*math.Sin(angle*math.Pi/180))
	}
	if s.frequencies == nil && !flags.Changed("lines") {
		s.frequencies = []float64{0.2, 0.2 + 0.5/float64(s.length)}
		if s.phases == nil {
			s.phases = []float64{0} // other phases can split the periodogram's peak
		}
	}
	if s.frequencies != nil {
		s.lines = len(s.frequencies)
	} else if room := s.room(); s.lines > room {
		return fmt.Errorf("only %d lines fit an FFT bin apart on a grid of %d; lower --lines or raise --length",
			room, s.length)
	}
	switch {
	case len(s.amplitudes) > 1 && len(s.amplitudes) != s.lines, len(s.phases) > 1 && len(s.phases) != s.lines:
		return fmt.Errorf("there are %s, %s and %s; give one for each line, or one for all",
			count(s.lines, "line"), count(len(s.amplitudes), "amplitude"), count(len(s.phases), "phase"))
	case s.lines > ram.MaxValues/s.snapshots:
		return fmt.Errorf("%d lines in %d snapshots are past the limit of %d amplitudes", s.lines, s.snapshots,
			ram.MaxValues)
	}
	return nil
}

// room returns how many random lines the grid can hold.
func (s *scene) room() int {
	if s.real {
		return max(s.length/2-2, 0)
	}
	return s.length - 1
}

// draw makes the record. For real data, only its real parts count.
func (s *scene) draw() *simulate.Record {
	rng := simulate.NewRand(s.seed)
	if s.preset != "" {
		return presets[s.preset](rng)
	}
	r := &simulate.Record{Length: s.length, Indices: s.indices, Frequencies: s.frequencies, NoiseStd: s.noiseStd}
	if s.observed == 0 {
		s.observed = s.length
	}
	if r.Indices == nil {
		r.Indices = simulate.Indices(rng, s.length, s.observed)
	}
	if r.Frequencies == nil {
		r.Frequencies = s.randomFrequencies(rng)
	}
	r.Amplitudes = s.drawAmplitudes(rng)
	if s.real {
		r.NoiseStd *= math.Sqrt2 // the real part has half the noise's power
	}
	if s.decays != nil || s.drifts != nil {
		s.observeShapes(rng, r)
	} else {
		s.observe(rng, r)
	}
	if s.real {
		r.NoiseStd = s.noiseStd
	}
	return r
}

// drawAmplitudes returns a row of snapshots for each line.
func (s *scene) drawAmplitudes(rng *rand.Rand) *mat.CDense {
	all := simulate.Amplitudes(rng, s.lines, s.snapshots, simulate.Unit)
	for k := range s.lines {
		amplitude := complex(pick(s.amplitudes, k, 1), 0)
		first := amplitude * cmplx.Rect(1, pick(s.phases, k, cmplx.Phase(all.At(k, 0))))
		all.Set(k, 0, first)
		for l := 1; l < s.snapshots; l++ {
			all.Set(k, l, first*all.At(k, l))
		}
	}
	if s.coherent {
		for l := 1; l < s.snapshots; l++ {
			turn := simulate.Unit(rng)
			for k := range s.lines {
				all.Set(k, l, turn*all.At(k, 0))
			}
		}
	}
	return all
}

func (s *scene) randomFrequencies(rng *rand.Rand) []float64 {
	bin := 1 / float64(s.length)
	if !s.real {
		return simulate.Separated(rng, s.lines, bin)
	}
	// Half a bin from either end keeps a cosine a bin from its own image.
	span := 0.5 - bin
	frequencies := simulate.Separated(rng, s.lines, bin/span)
	for k, f := range frequencies {
		frequencies[k] = 0.25 + f*span
	}
	return frequencies
}

// pick returns line k's value from a list with one for each, one for all, or none.
func pick(values []float64, k int, otherwise float64) float64 {
	if len(values) == 0 {
		return otherwise
	}
	return values[k%len(values)]
}
