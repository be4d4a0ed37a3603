package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/array"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// waves describes a scene at sensors with positions.
type waves struct {
	positionsFile, sound           string
	circle, carrier, speed, echoes float64
	sensors                        int
	azimuths, elevations           []float64

	// After check, positions are in wavelengths, or for sound in metres.
	positions [][]float64
	sources   []simulate.Direction
}

// waveFlags need sensors with positions, and sharedFlags are the others that such a scene takes.
var (
	waveFlags = []string{
		"positions", "circle", "sensors", "azimuths", "elevations", "carrier", "speed", "sound", "echoes",
	}
	sharedFlags = []string{
		"angles", "amplitudes", "snapshots", "coherent", "noise-std", "rate", "gain-error", "phase-error",
		"noise-spread", "seed", "output", "truth", "json",
	}
)

func (w *waves) addFlags(f *pflag.FlagSet) {
	f.StringVar(&w.positionsFile, "positions", "", "sensors at the coordinates in `FILE`, as for doa")
	f.Float64Var(&w.circle, "circle", 0, "or evenly round a circle of radius `R`")
	f.IntVar(&w.sensors, "sensors", 8, "the circle has `M` sensors")
	f.Float64SliceVar(&w.azimuths, "azimuths", nil, "with either: the sources' azimuths in degrees, a `LIST`")
	f.Float64SliceVar(&w.elevations, "elevations", nil, "a `LIST` with one for each source, or one for all (default 0)")
	f.Float64Var(&w.carrier, "carrier", 0, "the frequency in `HZ`, which puts the positions in metres")
	f.Float64Var(&w.speed, "speed", 0, "the wave's speed, `V` metres a second (default: light's, or 343 for sound)")
	f.StringVar(&w.sound, "sound", "", "record wideband sources, whose `KIND` is noise or speech; OUT may be .wav")
	f.Float64Var(&w.echoes, "echoes", 0, "with --sound: each source's echoes have `E` times its amplitude")
	f.Lookup("azimuths").DefValue, f.Lookup("elevations").DefValue = "", ""
}

func hasWaves(flags *pflag.FlagSet) bool { return slices.ContainsFunc(waveFlags, flags.Changed) }

func (s *simulation) checkWaves(flags *pflag.FlagSet) (err error) {
	w := &s.waves
	flags.Visit(func(flag *pflag.Flag) {
		if !slices.Contains(waveFlags, flag.Name) && !slices.Contains(sharedFlags, flag.Name) {
			err = fmt.Errorf("--%s does not go with sensors that have positions; leave it out", flag.Name)
		}
	})
	const narrow = "the second is for narrowband data; keep one"
	s.isArray = true
	err = cmp.Or(err, s.checkFlaws(flags),
		checkBounds(flags, positive("circle", 1e100), between("sensors", 2, 4096), positive("carrier", 1e100),
			positive("speed", 1e100), between("echoes", 0, 100), between("snapshots", 1, ram.MaxValues),
			between("noise-std", 0, 1e30), between("rate", 1000, 1e7)),
		checkConflicts(flags, conflict{"positions", "circle", "both place the sensors; keep one"},
			conflict{"positions", "sensors", "the file has a row for each sensor; leave out --sensors"},
			conflict{"angles", "azimuths", "both place the sources; keep one"},
			conflict{"angles", "elevations", "a linear array has only angles; keep one"},
			conflict{"sound", "carrier", narrow}, conflict{"sound", "coherent", narrow},
			conflict{"sound", "gain-error", narrow}, conflict{"sound", "phase-error", narrow},
			conflict{"sound", "noise-spread", narrow}))
	switch isSound := flags.Changed("sound"); {
	case err != nil:
		return err
	case isSound && w.sound != "noise" && w.sound != "speech":
		return fmt.Errorf("unknown sound %q; use noise or speech", w.sound)
	case !isSound && (flags.Changed("rate") || flags.Changed("echoes") || w.speed > 0 && w.carrier == 0):
		return errors.New("--rate, --echoes, and --speed without --carrier describe a recording; add --sound")
	case !flags.Changed("positions") && !flags.Changed("circle"):
		return errors.New("the sensors have no places; add --positions or --circle")
	}
	if !flags.Changed("rate") {
		s.rate = 16000
	}
	if !flags.Changed("snapshots") {
		s.snapshots = map[bool]int{false: 200, true: int(2 * s.rate)}[w.sound != ""]
	}
	g, err := w.place()
	if err != nil {
		return err
	}
	return s.aim(g)
}

// place sets the positions.
func (w *waves) place() (g *array.Geometry, err error) {
	if w.positions = simulate.Circle(w.sensors, w.circle); w.circle == 0 {
		if w.positions, err = formats.ReadPositions(w.positionsFile); err != nil {
			return nil, fmt.Errorf("--positions: %w", err)
		}
	}
	for _, p := range w.positions {
		for axis := 0; axis < len(p) && w.carrier > 0; axis++ {
			p[axis] *= w.carrier / cmp.Or(w.speed, array.SpeedOfLight)
		}
	}
	return array.New(w.positions)
}

// aim sets the sources.
func (s *simulation) aim(g *array.Geometry) error {
	w := &s.waves
	outside := func(values []float64, least, most float64) bool {
		return slices.ContainsFunc(values, func(x float64) bool { return !(x >= least && x <= most) })
	}
	switch sources := len(w.azimuths) + len(s.angles); {
	case (g.Shape == array.Linear) != (s.angles != nil) && sources > 0:
		return errors.New("a linear array takes --angles, and any other --azimuths")
	case outside(s.angles, -90, 90) || outside(w.elevations, -90, 90) || outside(w.azimuths, -360, 360):
		return errors.New("angles and elevations run from -90 to 90, and azimuths from -360 to 360")
	case outside(s.amplitudes, 0, 1e30):
		return errors.New("amplitudes run from 0 to 1e30")
	case len(s.amplitudes) > 1 && len(s.amplitudes) != sources, len(w.elevations) > 1 && len(w.elevations) != sources:
		return fmt.Errorf("there are %s, %s and %s; give one for each source, or one for all",
			count(sources, "source"), count(len(s.amplitudes), "amplitude"), count(len(w.elevations), "elevation"))
	case s.snapshots > ram.MaxValues/max(sources, len(w.positions)):
		return fmt.Errorf("the data would be %d×%d; the limit is %d values",
			len(w.positions), s.snapshots, ram.MaxValues)
	}
	for k, azimuth := range w.azimuths {
		d := simulate.Direction{Azimuth: math.Mod(azimuth+360, 360), Elevation: pick(w.elevations, k, 0)}
		w.sources = append(w.sources, d)
	}
	for _, angle := range s.angles {
		azimuth, elevation := array.Angles(g.Direction(array.Cosines(model.Point{math.Sin(angle * math.Pi / 180)})))
		w.sources = append(w.sources, simulate.Direction{Azimuth: azimuth, Elevation: elevation})
	}
	return nil
}

// drawWaves returns a row for each sensor, and the amplitudes of narrowband sources.
func (s *simulation) drawWaves() (data, amplitudes *mat.CDense) {
	w, rng := &s.waves, simulate.NewRand(s.seed)
	if w.sound != "" {
		scene := simulate.Sound{
			Positions: w.positions, Rate: s.rate, Speed: w.speed, Length: s.snapshots, NoiseStd: s.noiseStd,
			Echoes: w.echoes,
		}
		for k, d := range w.sources {
			scene.Sources = append(scene.Sources, simulate.SoundSource{
				Azimuth: d.Azimuth, Elevation: d.Elevation, Amplitude: pick(s.amplitudes, k, 1),
				Speech: w.sound == "speech",
			})
		}
		return simulate.Matrix(scene.Record(rng)), nil
	}
	s.lines = len(w.sources)
	scene := simulate.Waves{
		Positions: w.positions, Sources: w.sources, Amplitudes: s.drawAmplitudes(rng), NoiseStd: s.noiseStd,
	}
	if gains := scene.ObserveWith(rng, s.snapshots, s.flaws); s.flaws != (simulate.Flaws{}) {
		s.gains = gains
	}
	return scene.Data, scene.Amplitudes
}

// truthOfWaves returns the truth as an object, and as a table.
func (s *simulation) truthOfWaves(amplitudes *mat.CDense) (object, string) {
	w, lines := &s.waves, []object{}
	var rows [][]string
	var names []string
	for k, d := range w.sources {
		line := object{{"azimuth", d.Azimuth}, {"elevation", d.Elevation}}
		if s.angles != nil {
			line = object{{"angle", s.angles[k]}}
		}
		if line = append(line, member{"amplitude", pick(s.amplitudes, k, 1)}); amplitudes != nil {
			line = append(line, member{"phase", cmplx.Phase(amplitudes.At(k, 0))})
		}
		var row []string
		names = nil
		for _, m := range line {
			unit := map[string]string{"azimuth": "°", "elevation": "°", "angle": "°", "phase": "rad"}[m.name]
			names, row = append(names, withUnit(m.name, unit)), append(row, fmt.Sprintf("%.6g", m.value))
		}
		lines, rows = append(lines, line), append(rows, row)
	}
	sensors, noun := len(w.positions), "snapshot"
	t := object{
		{"seed", s.seed}, {"length", sensors}, {"observed", sensors}, {"snapshots", s.snapshots},
		{"real", w.sound != ""}, {"lines", lines}, {"noise_std", s.noiseStd},
	}
	if w.sound != "" {
		t, noun = append(t, member{"rate", s.rate}), "sample"
	}
	if s.gains != nil {
		t = append(t, member{"gains", s.trueGains()})
	}
	text := fmt.Sprintf("Truth: %s at %s, %s, noise deviation %g, seed %d\n", count(len(lines), "source"),
		count(sensors, "sensor"), count(s.snapshots, noun), s.noiseStd, s.seed)
	if len(rows) > 0 {
		text += "\n" + layOut(names, rows)
	}
	return t, text
}

// writesWAV reports whether the data goes out as a WAV file.
func (s *simulation) writesWAV() bool {
	return s.waves.sound != "" && (s.output == "" || strings.EqualFold(filepath.Ext(s.output), ".wav"))
}

// runWaves is run for sensors with positions.
func (s *simulation) runWaves(ctx context.Context, flags *pflag.FlagSet) error {
	if err := s.checkWaves(flags); err != nil {
		return err
	}
	if err := s.checkFiles(); err != nil {
		return err
	}
	if s.writesWAV() && s.output == "" && terminalWidth(s.out) > 0 {
		return errors.New("a recording is binary; name a file for it, or pipe it to a command")
	}
	drawn, err := await(ctx, func() (drawn [2]*mat.CDense, _ error) {
		drawn[0], drawn[1] = s.drawWaves()
		return drawn, nil
	})
	if err != nil {
		return err
	}
	truth, table := s.truthOfWaves(drawn[1])
	text, err := s.saveTruth(ctx, truth, table)
	if err != nil {
		return err
	}
	if !s.writesWAV() {
		return s.deliver(ctx, drawn[0], formats.Info{Real: s.waves.sound != ""}, text)
	}
	write := func(w io.Writer) error { return formats.WriteWAV(w, drawn[0], s.rate) }
	if s.output == "" {
		return errors.Join(s.write(s.messages, text+"\n", true), write(cancelableWriter{ctx, s.out}))
	}
	if err := writeFile(ctx, s.output, write); err != nil {
		return err
	}
	return s.print(text)
}
