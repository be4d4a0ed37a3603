package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gridless-dsp/gridless/cscs"
	"github.com/gridless-dsp/gridless/internal/formats"
	"github.com/gridless-dsp/gridless/internal/solvers"
	"github.com/gridless-dsp/gridless/ram"
)

// request is what estimate or doa is asked to do.
type request struct {
	*console
	isArray bool
	path    string

	settings ram.Settings
	reading  formats.Options
	framing  ram.Framing
	timeout  time.Duration

	json, csv, verbose     bool
	fill, plot, plotPasses string

	// check turns these into settings.
	solver, indices string
	noiseStd, eta   float64
	detrend         int
}

// addFlags gives cmd its flags, which its help lists in groups.
func (r *request) addFlags(cmd *cobra.Command) {
	var help strings.Builder
	for _, group := range []struct {
		title string
		add   func(*pflag.FlagSet)
	}{
		{"The data", r.addDataFlags}, {"The estimate", r.addEstimateFlags}, {"Output", r.addOutputFlags},
		{"Long recordings", r.addFrameFlags}, {"The solver", r.addSolverFlags}, {"Reading files", r.addFileFlags},
	} {
		flags := pflag.NewFlagSet(group.title, pflag.ContinueOnError)
		flags.SortFlags = false
		group.add(flags)
		cmd.Flags().AddFlagSet(flags)
		fmt.Fprintf(&help, "\n%s:\n%s", group.title, flags.FlagUsagesWrapped(100))
	}
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		_, err := fmt.Fprintf(cmd.OutOrStderr(), "Usage:\n  %s\n\nExamples:\n%s\n%s", cmd.UseLine(), cmd.Example, &help)
		return err
	})
}

func (r *request) addDataFlags(f *pflag.FlagSet) {
	if r.isArray {
		f.Float64Var(&r.settings.Spacing, "spacing", 0.5, "the grid's step, `D` wavelengths")
	} else {
		f.Float64Var(&r.settings.Rate, "rate", 0, "`R` samples per unit of time (default: from the file, else 1)")
		f.StringVar(&r.reading.TimeUnit, "time-unit", "", "give cycles per `UNIT`: ns, us, ms, s, min, h, d or y")
		f.BoolVar(&r.settings.Complex, "complex", false, "treat real data as complex, so that a cosine is two lines")
	}
	f.StringVar(&r.indices, "indices", "", "the rows' positions on the grid, from 0: a `LIST` such as 0,1,4-7")
	f.IntVar(&r.settings.Length, "length", 0, "the grid has `N` points (default: the last position plus 1)")
	f.IntVar(&r.settings.Covariance, "covariance", 0, "FILE is a sample covariance, the mean over `L` snapshots")
	f.IntVar(&r.reading.Start, "start", 0, "begin at row `I`, counted from 0")
	f.IntVar(&r.reading.Count, "count", 0, "use only `N` rows")
}

func (r *request) addEstimateFlags(f *pflag.FlagSet) {
	f.StringVar((*string)(&r.settings.Method), "method", string(ram.Refined),
		"`NAME` is refined (RAM, then a likelihood fit), ram (the paper's loop) or anm (its first pass)")
	f.IntVar(&r.settings.Lines, "lines", 0, "there are `K` lines (default: a test decides)")
	f.Float64Var(&r.noiseStd, "noise-std", 0, "the noise has deviation `S` in each sample; 0 is noiseless (default: estimated)")
	f.Float64Var(&r.eta, "eta", 0, "the noise's norm is at most `E`, in place of --noise-std")
	f.Float64Var(&r.settings.FalseAlarm, "false-alarm", 0.01, "the chance `P` of a line where there is only noise")
	if !r.isArray {
		f.IntVar(&r.detrend, "detrend", 0, "fit a polynomial of degree `D` together with the lines")
	}
	f.BoolVar(&r.settings.Capon, "capon", false, "start from Capon's weights, which suit many snapshots")
}

func (r *request) addOutputFlags(f *pflag.FlagSet) {
	f.BoolVar(&r.json, "json", false, "print JSON instead of a table")
	f.BoolVar(&r.csv, "csv", false, "print CSV instead of a table")
	f.StringVar(&r.fill, "fill", "", "write the recovered signal, gaps filled, to `OUT` (.npy or .csv)")
	f.StringVar(&r.plot, "plot", "", "draw the result in `FILE` (.png, .svg or .pdf)")
	f.StringVar(&r.plotPasses, "plot-passes", "", "draw each pass's eigenvalues, spectrum and weights in `FILE`")
	f.BoolVarP(&r.verbose, "verbose", "v", false, "log each pass, and every frame's warnings, to standard error")
}

func (r *request) addFrameFlags(f *pflag.FlagSet) {
	f.IntVar(&r.framing.Length, "frame", 0, "estimate each frame of `N` "+r.frameNoun()+"s")
	f.IntVar(&r.framing.Hop, "hop", 0, "start a frame every `H` "+r.frameNoun()+"s (default: the frame's length)")
}

func (r *request) addSolverFlags(f *pflag.FlagSet) {
	f.StringVar(&r.solver, "solver", "auto", "`NAME` is one of "+strings.Join(solvers.Names(), ", "))
	f.Float64Var(&r.settings.Tolerance, "tolerance", 0, "each pass's relative gap `G` (default 1e-6; 1e-4 for scs, scs-dual and admm)")
	f.IntVar(&r.settings.MaxPasses, "max-passes", 20, "stop after `P` passes")
	f.IntVar(&r.settings.MaxIterations, "max-iterations", 0, "stop each pass after `N` iterations (default: the solver's own limit)")
	f.DurationVar(&r.timeout, "timeout", 0, "stop after a time `T` such as 30s, with the best result so far")
	f.IntVar(&r.framing.Workers, "workers", 0, "use at most `N` cores (default: all)")
}

// frameNoun names what a frame is counted in.
func (r *request) frameNoun() string {
	if r.isArray {
		return "snapshot"
	}
	return "sample"
}

// check finds what is wrong with the flags alone, and completes the request.
func (r *request) check(flags *pflag.FlagSet) error {
	if err := checkBounds(flags,
		between("noise-std", 0, unbounded), between("eta", 0, unbounded), positive("rate", unbounded), positive("spacing", unbounded),
		between("length", 2, ram.MaxLength), between("covariance", 1, unbounded), between("start", 0, unbounded), between("count", 2, unbounded),
		between("lines", 1, ram.MaxLines), positive("false-alarm", unbounded), between("detrend", 0, ram.MaxTrendTerms-1),
		between("frame", 1, ram.MaxLength), between("hop", 1, unbounded), between("workers", 1, unbounded),
		positive("tolerance", unbounded), between("max-passes", 1, unbounded), between("max-iterations", 1, unbounded),
	); err != nil {
		return err
	}
	if err := checkConflicts(flags, r.conflicts()...); err != nil {
		return err
	}
	switch {
	case flags.Changed("timeout") && r.timeout <= 0:
		return fmt.Errorf("--timeout is %v; give a time such as 30s, or leave it out", r.timeout)
	case flags.Changed("hop") && !flags.Changed("frame"):
		return errors.New("--hop is the step between frames; add --frame with their length")
	}
	if err := r.completeSettings(flags); err != nil {
		return err
	}
	r.reading.Stdin, r.reading.TrustShape = r.in, flags.Changed("transpose") || flags.Changed("indices")
	if r.settings.Covariance > 0 {
		r.reading.Layout = formats.Covariance
	} else if r.isArray {
		r.reading.Layout = formats.Sensors
	}
	return r.checkOutputs(flags)
}

func (r *request) conflicts() []conflict {
	const onePart = "leave out --frame, and pick one part with --start and --count"
	conflicts := []conflict{
		{"noise-std", "eta", "both give the noise level; keep one"},
		{"json", "csv", "both choose the report's form; keep one"},
		{"covariance", "fill", "a covariance does not determine the signal; give the snapshots instead"},
		{"covariance", "frame", "a covariance has no frames; give the snapshots instead"},
		{"frame", "fill", "each frame has a signal of its own; " + onePart},
		{"frame", "plot-passes", "each frame has passes of its own; " + onePart},
	}
	if r.isArray {
		return conflicts
	}
	return append(conflicts,
		conflict{"frame", "indices", "a frame has its own grid; mark missing samples with NaN instead"},
		conflict{"frame", "length", "a frame has its own grid; leave out --length"})
}

func (r *request) completeSettings(flags *pflag.FlagSet) (err error) {
	s := &r.settings
	if s.Solver, err = solvers.ByName(r.solver); err != nil {
		return err
	}
	if strings.HasPrefix(r.solver, "scs") && !cscs.Available {
		return cscs.ErrNotBuilt
	}
	if flags.Changed("indices") {
		if s.Indices, err = parseIndices(r.indices); err != nil {
			return err
		}
	}
	if flags.Changed("noise-std") {
		s.Noise = ram.NoiseStd(r.noiseStd)
	} else if flags.Changed("eta") {
		s.Noise = ram.NoiseNorm(r.eta)
	}
	if flags.Changed("detrend") {
		s.TrendTerms = r.detrend + 1
	}
	s.KeepSignal, s.KeepPasses = r.fill != "", r.plotPasses != ""
	return s.Validate()
}
