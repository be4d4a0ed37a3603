package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gridless-dsp/gridless/cmd/internal/schema"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
	"github.com/gridless-dsp/gridless/ram"
)

// request is what estimate or doa is asked to do.
type request struct {
	*console
	isArray bool
	path    string

	settings   ram.Settings
	reading    formats.Options
	framing    ram.Framing
	timeout    time.Duration
	frameTimes frameTimes

	json, csv, all, verbose bool
	fill, plot, plotPasses  string
	fold                    folding
	// unwritten names those of the files that the result could not give.
	unwritten warnings

	rowFiles []rowFile
	// matrixFile is that of --coordinates, --sensing or --manifold, which exclude each other.
	matrixFile rowFile
}

// addFlags gives cmd its flags, which its help lists in groups. Those that other languages share come from
// package schema.
func (r *request) addFlags(cmd *cobra.Command) {
	var help strings.Builder
	for _, group := range []struct {
		title schema.Section
		add   func(*pflag.FlagSet)
	}{
		{schema.TheData, r.addDataFlags}, {schema.TheEstimate, nil}, {"Output", r.addOutputFlags},
		{"Long recordings", r.addFrameFlags}, {schema.TheSolver, r.addSolverFlags}, {"Reading files", r.addFileFlags},
	} {
		flags := pflag.NewFlagSet(string(group.title), pflag.ContinueOnError)
		flags.SortFlags = false
		r.addOptions(flags, group.title)
		if group.add != nil {
			group.add(flags)
		}
		cmd.Flags().AddFlagSet(flags)
		fmt.Fprintf(&help, "\n%s:\n%s", group.title, flags.FlagUsagesWrapped(100))
	}
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		_, err := fmt.Fprintf(cmd.OutOrStderr(), "Usage:\n  %s\n\nExamples:\n%s\n%s", cmd.UseLine(), cmd.Example, &help)
		return err
	})
}

func (r *request) addDataFlags(f *pflag.FlagSet) {
	if !r.isArray {
		f.StringVar(&r.reading.TimeUnit, "time-unit", "", "give cycles per `UNIT`: ns, us, ms, s, min, h, d or y")
	}
}

func (r *request) addOutputFlags(f *pflag.FlagSet) {
	f.BoolVar(&r.all, "all", false, "put every line in the table, harmonics and weak ones too, with all its values")
	f.BoolVar(&r.json, "json", false, "print JSON instead of a table")
	f.BoolVar(&r.csv, "csv", false, "print CSV instead of a table")
	f.StringVar(&r.fill, "fill", "", "write the recovered signal, gaps filled, to `OUT` (.npy or .csv)")
	f.StringVar(&r.plot, "plot", "", "draw the result in `FILE` (.png, .svg or .pdf)")
	f.StringVar(&r.plotPasses, "plot-passes", "", "draw each pass's eigenvalues, spectrum and weights in `FILE`")
	r.addFoldFlags(f)
	f.BoolVarP(&r.verbose, "verbose", "v", false, "log each pass, and every frame's warnings, to standard error")
}

func (r *request) addFrameFlags(f *pflag.FlagSet) {
	f.IntVar(&r.framing.Length, "frame", 0, "estimate each frame of `N` "+r.frameNoun()+"s")
	f.IntVar(&r.framing.Hop, "hop", 0, "start a frame every `H` "+r.frameNoun()+"s (default: the frame's length)")
	f.BoolVar(&r.framing.Track, "track", false, "follow the lines from frame to frame, and give each a number")
	f.IntVar(&r.framing.Fade, "fade", 0, "keep a missing line's number for `F` frames "+
		"(default: 5, or more if frames overlap)")
}

func (r *request) addSolverFlags(f *pflag.FlagSet) {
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
	if err := cmp.Or(
		r.setOptions(flags),
		checkBounds(flags, between("frame", 1, ram.MaxLength), between("hop", 1, unbounded),
			between("fade", 1, unbounded), between("workers", 1, unbounded)),
		checkConflicts(flags, r.conflicts()...),
		r.checkGridFlags(flags),
	); err != nil {
		return err
	}
	if flags.Changed("hop") && !flags.Changed("frame") {
		return errors.New("--hop is the step between frames; add --frame with their length")
	}
	if r.framing.Track && !flags.Changed("frame") {
		return errors.New("--track follows lines from frame to frame; add --frame with their length")
	}
	if flags.Changed("fade") && !r.framing.Track {
		return errors.New("--fade is how long a missing line keeps its track; add --track")
	}
	r.settings.KeepSignal, r.settings.KeepPasses = r.fill != "", r.plotPasses != ""
	known := r.settings
	known.Rates = nil // the file has yet to say how many axes there are
	if err := known.Validate(); err != nil {
		return err
	}
	r.reading.Stdin, r.reading.TrustShape = r.in, slices.ContainsFunc(statesShape, flags.Changed)
	r.reading.Untimed = slices.ContainsFunc(gridFlags, flags.Changed)
	r.planTimes()
	if r.settings.Covariance > 0 {
		r.reading.Layout = formats.Covariance
	} else if r.isArray {
		r.reading.Layout = formats.Sensors
	}
	return cmp.Or(r.checkOutputs(flags), r.checkFold(flags))
}

// statesShape lists the flags by which a user says what the rows are.
var statesShape = []string{"transpose", "indices", "positions", "shape", "coordinates", "sensing", "manifold"}

const onePart = "leave out --frame, and pick one part with --start and --count"

func (r *request) conflicts() []conflict {
	conflicts := []conflict{
		{"json", "csv", "both choose the report's form; keep one"},
		{"covariance", "fill", "a covariance does not determine the signal; give the snapshots instead"},
		{"covariance", "frame", "a covariance has no frames; give the snapshots instead"},
		{"frame", "fill", "each frame has a signal of its own; " + onePart},
		{"frame", "plot-passes", "each frame has passes of its own; " + onePart},
	}
	if r.isArray {
		const onGrid = "the passes are drawn against a line's grid; --verbose lists them"
		return append(conflicts,
			conflict{"positions", "plot-passes", onGrid}, conflict{"circle", "plot-passes", onGrid})
	}
	return append(conflicts,
		conflict{"frame", "indices", "a frame has its own grid; mark missing samples with NaN instead"},
		conflict{"frame", "length", "a frame has its own grid; leave out --length"})
}
