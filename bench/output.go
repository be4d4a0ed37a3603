package bench

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/fileio"
)

// output says where a report goes.
type output struct {
	json, csv, markdown bool
	save, plot          string
	// inputs are never overwritten.
	inputs []string
}

func (o *output) addFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.BoolVar(&o.json, "json", false, "print the report as JSON")
	flags.BoolVar(&o.csv, "csv", false, "print the tables as CSV, a record for each cell")
	flags.BoolVar(&o.markdown, "markdown", false, "print the tables as Markdown")
	flags.StringVar(&o.save, "save", "", "also write the JSON report to `FILE`, for the command show")
	flags.StringVar(&o.plot, "plot", "", "draw to `FILE` (.png, .svg or .pdf); several figures get their names added")
	root.MarkFlagsMutuallyExclusive("json", "csv", "markdown")
}

// check refuses a bad destination before any time is spent.
func (o *output) check() (err error) {
	if o.save != "" {
		err = fileio.CheckOutput(o.save, o.inputs...)
	}
	if o.plot != "" && o.plot == o.save {
		return errors.New("--save and --plot name the same file")
	} else if o.plot != "" {
		err = errors.Join(err, report.CheckPlot(o.plot, o.inputs...))
	}
	return err
}

// deliver tries every destination, so that one failure does not lose a long run.
func (a *app) deliver(r *report.Report) error {
	o, write := a.output, r.WriteText
	switch {
	case o.json:
		write = r.WriteJSON
	case o.csv:
		write = r.WriteCSV
	case o.markdown:
		write = r.WriteMarkdown
	}
	var err error
	if o.save != "" {
		err = fileio.WriteFile(o.save, r.WriteJSON, o.inputs...)
	}
	err = errors.Join(err, write(a.stdout))
	if o.plot != "" {
		if len(r.Figures) == 0 {
			fmt.Fprintln(a.stderr, "ram-bench: this report has no figures, so nothing was drawn")
		}
		written, plotErr := r.Plot(o.plot, o.inputs...)
		for _, name := range written {
			a.progress("drew %s", name)
		}
		err = errors.Join(err, plotErr)
	}
	return err
}

func (a *app) show() *cobra.Command {
	return &cobra.Command{
		Use: "show REPORT.json", Short: "Print or draw a saved report, without running it again",
		Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			a.output.inputs = args
			if err := a.output.check(); err != nil {
				return err
			}
			file, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			r, err := report.Read(file)
			if err != nil {
				return fmt.Errorf("%s is not a report from --save or --json: %w", args[0], err)
			}
			a.started = true
			return a.deliver(r)
		},
	}
}
