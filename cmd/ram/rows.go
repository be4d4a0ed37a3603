package main

import (
	"context"
	"fmt"
	"reflect"

	"github.com/spf13/pflag"

	"github.com/gridless-dsp/gridless/cmd/internal/schema"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
)

// fileColumn is a column of the data's file that holds no samples.
type fileColumn struct {
	// choose tells the reader the column that a flag names.
	choose func(*formats.Options, string)
	// values returns a slice, which is nil if the reader found no such column.
	values func(*formats.Data) any
}

// fileColumns fill the options of these names, whether a flag chose the column or the reader did.
var fileColumns = map[string]fileColumn{
	"times": {values: func(d *formats.Data) any { return d.Times }},
	"errors": {
		choose: func(o *formats.Options, name string) { o.Errors = name },
		values: func(d *formats.Data) any { return d.Errors },
	},
	"group": {
		choose: func(o *formats.Options, name string) { o.Group = name },
		values: func(d *formats.Data) any { return d.Groups },
	},
}

// fileReaders read the kinds of option whose flag names a file of its own. Each returns a slice.
var fileReaders = map[schema.Kind]func(path string) (any, error){
	schema.RowPoints:    func(path string) (any, error) { return formats.ReadPositions(path) },
	schema.RowComplexes: func(path string) (any, error) { return formats.ReadCalibration(path) },
}

// rowFile is a file with a row for each of the data's, and the option that it is for.
type rowFile struct {
	schema.Option
	path string
}

// planRows takes a flag that names where a value for each row is to be found.
func (r *request) planRows(_ *pflag.FlagSet, o schema.Option, text string) error {
	switch {
	case text == "":
		return fmt.Errorf("--%s is empty; give it a %s", o.Flag(), o.Arg)
	case fileReaders[o.Kind] != nil:
		r.rowFiles = append(r.rowFiles, rowFile{o, text})
	case fileColumns[o.Name].choose != nil:
		fileColumns[o.Name].choose(&r.reading, text)
	default:
		return fmt.Errorf("--%s has no entry in fileColumns", o.Flag())
	}
	return nil
}

// setRows sets the options that have a value for each row of the data.
func (r *request) setRows(ctx context.Context, data *formats.Data) error {
	for _, o := range schema.Options {
		if column, found := fileColumns[o.Name]; found && o.Only.Allows(r.call()) {
			r.set(o, column.values(data))
		}
	}
	for _, file := range r.rowFiles {
		values, err := await(ctx, func() (any, error) { return r.readRows(file, data) })
		if err != nil {
			return fmt.Errorf("--%s: %w", file.Flag(), err)
		}
		r.set(file.Option, values)
	}
	return nil
}

// readRows reads a file, and cuts it as --start and --count have cut the data's rows.
func (r *request) readRows(file rowFile, data *formats.Data) (any, error) {
	all, err := fileReaders[file.Kind](file.path)
	if err != nil {
		return nil, err
	}
	values := reflect.ValueOf(all)
	total, first := values.Len(), 0
	rows, _ := data.Matrix.Dims()
	mayGoOn := false
	if !data.StatesChannels { // in a recording they cut the snapshots
		first, mayGoOn = r.reading.Start, r.reading.Count == rows
	}
	if total < first+rows || total > first+rows && !mayGoOn {
		return nil, fmt.Errorf("%s has %s but the data has %d; give a row for each",
			file.path, count(total, "row"), first+rows)
	}
	return values.Slice(first, first+rows).Interface(), nil
}
