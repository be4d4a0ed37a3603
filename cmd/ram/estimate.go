package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
	"github.com/gridless-dsp/gridless/lapack"
	"github.com/gridless-dsp/gridless/ram"
)

const aboutFiles = `
FILE is delimited text, .xlsx, .npy, .npz, .mat, WAV, FLAC, SigMF, raw I/Q, COMTRADE or
Touchstone; - is standard input.
A row of NaN is missing. The noise level and the number of lines need not be given.

Exit status: 0 for a result; 2 for bad input; 3 if a solver missed its tolerance or
time ran out, with the best result so far printed.`

func newEstimate(c *console) *cobra.Command {
	return newCommand(&request{console: c}, &cobra.Command{
		Use:   "estimate FILE",
		Short: "Find the spectral lines in a signal",
		Long: "Find the spectral lines in a signal. Rows are samples; columns are snapshots or channels.\n" +
			aboutFiles,
		Example: `  ram estimate samples.npy --rate 48000 --plot lines.png
  ram estimate co2.csv --detrend 2 --time-unit y --fill filled.csv
  ram estimate mains.wav --frame 400 --track --json
  ram estimate cube.npy --axes 1,2,3 --plot map.png
  ram estimate pilots.npy --sensing phi.npy --shape 8,8 --fill channel.npy`,
	})
}

func newDOA(c *console) *cobra.Command {
	return newCommand(&request{console: c, isArray: true}, &cobra.Command{
		Use:   "doa FILE",
		Short: "Find the directions of sources at an array",
		Long: "Find the directions of sources at an array: the angle from broadside at a linear one, and otherwise\n" +
			"azimuth and elevation. Rows are sensors and columns are snapshots, " +
			"unless the file states its channels.\n" +
			"Real data with a rate, and --positions or --circle but no --carrier, is a sound recording.\n" + aboutFiles,
		Example: `  ram doa snapshots.mat --plot sources.png
  ram doa sparse.npy --indices 0,1,2,3,7,11 --spacing 0.45
  ram doa covariance.npy --covariance 1000 --json
  ram doa iq.npy --circle 0.25 --carrier 868e6
  ram doa meeting.wav --positions microphones.csv --frame 16000
  ram doa beams.npy --sensing combiner.npy
  ram doa iq.npy --manifold response.npy`,
	})
}

func newCommand(r *request, cmd *cobra.Command) *cobra.Command {
	r.addFlags(cmd)
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) == 0 || args[0] == "":
			return fmt.Errorf("name the file to read, or - for standard input; see ram %s --help", cmd.Name())
		case len(args) > 1:
			return fmt.Errorf("one file is read at a time, but both %q and %q were given; "+
				"write a list as 1,2 and a switch as --transpose=false", args[0], args[1])
		}
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		r.path = args[0]
		if err := r.check(cmd.Flags()); err != nil {
			return err
		}
		if workers := r.framing.Workers; workers > 0 && workers < runtime.GOMAXPROCS(0) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(workers))
		}
		if r.path == "-" && terminalWidth(r.in) > 0 {
			r.say("reading samples from the terminal; end them with Ctrl-D")
		}
		if r.framing.Length > 0 {
			return r.runFrames(cmd.Context())
		}
		return r.runWhole(cmd.Context())
	}
	return cmd
}

// runWhole makes one estimate from all the data.
func (r *request) runWhole(ctx context.Context) error {
	data, err := r.read(ctx)
	if err != nil {
		return err
	}
	r.tell(data.Notes)
	r.setThreads(max(data.Length, r.settings.Length))
	r.keepSignalForPlot(data)
	result, err := r.solve(ctx, data)
	if err != nil {
		return err
	}
	r.warn(result.Warnings...)
	notes := asWarnings(data.Notes)
	notes.putBefore(result)
	if err := r.deliver(ctx, data, result); err != nil {
		return err
	}
	return r.shortfall(result.Status)
}

// deliver prints the report and writes the files. A person should not wait for pictures, so the report comes first,
// but JSON comes last, so that its warnings can name the files that were not written.
func (r *request) deliver(ctx context.Context, data *formats.Data, result *ram.Result) error {
	report := func() error { return r.print(r.newReporter(data.Info).whole(inFile(result, r.reading.Start))) }
	save := func() error { return errors.Join(r.saveFill(ctx, data.Info, result), r.drawWhole(ctx, data, result)) }
	if !r.json {
		if err := report(); err != nil {
			return err
		}
		return save()
	}
	saveErr := save()
	if err := ctx.Err(); err != nil {
		return err
	}
	r.unwritten.putAfter(result)
	return errors.Join(report(), saveErr)
}

// read loads the file, and takes from it the settings that no flag gave.
func (r *request) read(ctx context.Context) (*formats.Data, error) {
	stop := r.showProgress(func(elapsed time.Duration) string {
		return fmt.Sprintf("reading, %v", elapsed.Round(time.Second))
	})
	defer stop()
	data, err := await(ctx, func() (*formats.Data, error) { return formats.Read(r.path, r.reading) })
	if err != nil {
		return nil, r.explainGrid(err)
	}
	if data.Positions != nil {
		if r.settings.Indices != nil {
			return nil, errors.New("both --indices and the file's time column place the rows; leave out --indices, " +
				"or add --time-column none")
		}
		r.settings.Indices, r.settings.Length = data.Positions, cmp.Or(r.settings.Length, data.Length)
	}
	if err := r.setGrid(ctx, data); err != nil {
		return nil, err
	}
	r.settleRate(&data.Info)
	return data, r.setRows(ctx, data)
}

// settleRate makes info and the settings agree on the rate. The flag wins, and
// the times in a table then no longer apply.
func (r *request) settleRate(info *formats.Info) {
	switch rate := r.settings.Rate; {
	case r.isArray:
		r.settleArrayRate(info)
	case r.reading.Untimed && rate != 0:
		info.Rate, info.RateSource = rate, "--rate"
	case rate == 0:
		r.settings.Rate = info.Rate
	case rate != info.Rate:
		info.Rate, info.Origin, info.Date = rate, float64(r.reading.Start)/rate, time.Time{}
		if info.Format == "text" {
			info.TimeUnit = r.reading.TimeUnit
		}
	}
}

// setThreads lets OpenBLAS use all cores only on one long grid: on small matrices,
// or beside other frames, its threads cost more than they save.
func (r *request) setThreads(length int) {
	const longGrid = 256
	switch {
	case length < longGrid || r.framing.Length > 0:
		lapack.SetThreads(1)
	case r.framing.Workers > 0 || os.Getenv("OPENBLAS_NUM_THREADS") == "":
		lapack.SetThreads(runtime.GOMAXPROCS(0))
	}
}

func (r *request) withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if r.timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, r.timeout)
}

// solve runs the estimator. Running out of time is no error here.
func (r *request) solve(ctx context.Context, data *formats.Data) (*ram.Result, error) {
	var passes atomic.Int64
	r.settings.Progress = func(p ram.Pass) {
		if n := passes.Add(1); r.verbose {
			r.say(fmt.Sprintf("pass %d: %s, ε %.3g, objective %.8g, gap %.1e, %s, %s, %s", n, p.Solver, p.Epsilon,
				p.Objective, p.Gap, count(p.Atoms, "atom"), count(p.Iterations, "iteration"), duration(p.Duration)))
		}
	}
	stop := r.showProgress(func(elapsed time.Duration) string {
		return fmt.Sprintf("estimating: %s done, %v", count(int(passes.Load()), "pass"), elapsed.Round(time.Second))
	})
	defer stop()

	estimate := ram.Estimate
	if r.isArray {
		estimate = ram.DOA
	}
	limited, cancel := r.withTimeout(ctx)
	defer cancel()
	result, err := await(ctx, func() (*ram.Result, error) { return estimate(limited, data.Matrix, &r.settings) })
	if !errors.Is(err, context.DeadlineExceeded) {
		return result, err
	}
	if result == nil {
		_, columns := data.Matrix.Dims()
		result = r.emptyResult(ram.TimedOut, cmp.Or(r.settings.Length, data.Length), columns)
	}
	return result, nil
}

func (r *request) saveFill(ctx context.Context, info formats.Info, result *ram.Result) error {
	if r.fill == "" {
		return nil
	}
	if result.Signal == nil {
		r.warnNotWritten(r.fill, "there is no signal yet")
		return nil
	}
	return r.saveSignal(ctx, info, result)
}

// shortfall returns the error for a status that calls for exit status 3.
func (r *request) shortfall(status ram.Status) error {
	switch {
	case status.Complete():
		return nil
	case status == ram.TimedOut:
		return incomplete(fmt.Sprintf("time ran out after %v, so this is the best result so far; raise --timeout",
			r.timeout))
	}
	return incomplete("a solver missed its tolerance, so this is the best result so far; " +
		"raise --max-iterations or --tolerance, or try another --solver")
}
