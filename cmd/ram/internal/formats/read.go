package formats

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/sigmf"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/table"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/text"
)

// Read reads the samples at path, or from standard input if path is "-". Its
// errors start with the file's name.
func Read(path string, options Options) (*Data, error) {
	in, err := core.OpenInput(path, options.Stdin)
	if err != nil {
		return nil, inFile(path, err)
	}
	data, err := read(in, options)
	if err = errors.Join(err, in.Close()); err != nil {
		return nil, inFile(path, err)
	}
	return data, nil
}

func read(in *core.Input, o Options) (*Data, error) {
	samples, err := openSource(in, o, false)
	if err != nil {
		return nil, err
	}
	data, err := samples.ReadAll()
	if err != nil {
		return nil, err
	}
	data.ConvertTo(o.TimeUnit)
	return data, nil
}

func inFile(path string, err error) error {
	if path == core.StdinPath {
		path = "standard input"
	}
	return fmt.Errorf("%s: %w", path, err)
}

func openSource(in *core.Input, o Options, streaming bool) (core.Source, error) {
	o, err := o.Normalized()
	if err != nil {
		return nil, err
	}
	if o.Format, err = detectFormat(in, o.Format); err != nil {
		return nil, err
	}
	if o.Var != "" && !slices.Contains([]string{"mat", "npz", "sigmf"}, o.Format) {
		return nil, fmt.Errorf("--var chooses within a .mat or .npz file, but this is %s: for a column, use --columns", o.Format)
	}
	if o.Format == textFormat {
		return text.Open(in, o, streaming)
	}
	if len(o.Missing) > 0 {
		return nil, fmt.Errorf("--missing applies to text, but this is %s, where only NaN marks a missing value", o.Format)
	}
	format, open := o.Format, arrayOpeners[o.Format]
	if open == nil {
		format, open = "raw", sigmf.OpenRaw
	}
	a, err := open(in, o)
	if err != nil {
		return nil, err
	}
	a.Info.Format = format
	return table.OpenArray(a, in, o, streaming)
}
