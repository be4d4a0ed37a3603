package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridless-dsp/gridless/internal/version"
	"github.com/spf13/pflag"
)

const (
	exitResult      = 0
	exitBadInput    = 2
	exitIncomplete  = 3
	exitInterrupted = 130
	exitTerminated  = 143
)

// incomplete is the error of a run that printed a result short of what was asked.
type incomplete string

func (e incomplete) Error() string { return string(e) }

// run is the whole command. It returns the exit status.
func run(ctx context.Context, args []string, c *console) int {
	root := newRoot(c)
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	err := root.ExecuteContext(ctx)
	c.clearProgress()
	switch {
	case err == nil:
		return exitResult
	case ctx.Err() != nil:
		c.say("interrupted")
		return exitInterrupted
	}
	c.say(plain(err))
	if errors.As(err, new(incomplete)) {
		return exitIncomplete
	}
	return exitBadInput
}

// plain returns an error's text without the name of the package that made it.
func plain(err error) string {
	text := err.Error()
	for _, prefix := range []string{"ram: ", "solver: ", "cscs: "} {
		text = strings.TrimPrefix(text, prefix)
	}
	return text
}

func newRoot(c *console) *cobra.Command {
	root := &cobra.Command{
		Use:   "ram",
		Short: "Find frequencies, or directions at an array, from few, gappy, noisy samples",
		Example: `  ram simulate demo.npy && ram estimate demo.npy
  ram estimate mains.wav --frame 400 --plot track.png
  ram doa snapshots.mat --spacing 0.5 --json`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          cobra.ArbitraryArgs,
		RunE:          noCommand,
		// Otherwise "ram data.npy --json" would blame the flag.
		FParseErrWhitelist:         cobra.FParseErrWhitelist{UnknownFlags: true},
		SuggestionsMinimumDistance: 2,
	}
	root.SetOut(c.out)
	root.SetErr(c.messages)
	root.SetFlagErrorFunc(explainFlag)
	root.AddCommand(newEstimate(c), newDOA(c), newInspect(c), newSimulate(c), newVersion(c))
	return root
}

func noCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		root.SetOut(root.ErrOrStderr())
		return errors.Join(root.Help(), errors.New("name a command: estimate, doa, inspect, simulate or version"))
	}
	if similar := root.SuggestionsFor(args[0]); len(similar) > 0 {
		return fmt.Errorf("unknown command %q; try ram %s", args[0], similar[0])
	}
	return fmt.Errorf("unknown command %q; use ram estimate FILE for frequencies, or ram doa FILE for directions",
		args[0])
}

// explainFlag adds the cure to the flag parser's errors.
func explainFlag(cmd *cobra.Command, err error) error {
	var invalid *pflag.InvalidValueError
	if errors.As(err, &invalid) {
		wanted := map[string]string{
			"int": "a whole number", "uint64": "a whole number from 0", "float64": "a number", "bool": "true or false",
			"float64Slice": "numbers with commas between, such as 0.1,0.25",
		}
		if kind, known := wanted[invalid.GetFlag().Value.Type()]; known {
			return malformed(invalid.GetFlag().Name, invalid.GetValue(), kind)
		}
	}
	var unknown *pflag.NotExistError
	if errors.As(err, &unknown) {
		for _, other := range cmd.Root().Commands() {
			if name := unknown.GetSpecifiedName(); other.Flags().Lookup(name) != nil {
				return fmt.Errorf("--%s is for ram %s, not ram %s; leave it out", name, other.Name(), cmd.Name())
			}
		}
	}
	return fmt.Errorf("%w; see ram %s --help", err, cmd.Name())
}
