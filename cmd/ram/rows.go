package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/cmd/internal/schema"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
)

// rowOption is a flag that names where to find a value for each row of the data.
type rowOption struct {
	schema.Option
	// text is the name of a column of the data's file, or of another file.
	text string
}

// rowReaders find the values of each kind of rowOption, once the data is read.
var rowReaders = map[schema.Kind]func(r *request, text string, data *formats.Data) (any, error){
	schema.RowFloats:    func(r *request, text string, data *formats.Data) (any, error) { return r.takeColumn(text, data) },
	schema.RowLabels:    (*request).takeLabels,
	schema.RowPoints:    (*request).readPoints,
	schema.RowComplexes: (*request).readComplexes,
}

// planRows notes a rowOption for readRows. A column is read together with the data, which may be a pipe.
func (r *request) planRows(flags *pflag.FlagSet, o rowOption) error {
	isColumn := o.Kind == schema.RowFloats || o.Kind == schema.RowLabels
	switch {
	case o.text == "":
		return fmt.Errorf("--%s is empty; give it a %s", o.Flag(), o.Arg)
	case isColumn && o.text == "none":
		return nil
	case !r.isArray && isOn(flags, "frame"):
		return checkConflicts(flags, conflict{o.Flag(), "frame", "frames are streamed, and hold only samples; " + onePart})
	case isColumn && isOn(flags, "iq"):
		return checkConflicts(flags, conflict{o.Flag(), "iq", "its column would be taken for a part of a sample"})
	case isColumn && r.reading.Columns != nil:
		r.reading.Columns = append(r.reading.Columns, o.text)
	}
	r.rowOptions = append(r.rowOptions, o)
	return nil
}

// readRows sets the options that planRows noted. It goes backwards, so that each finds its column last in the data.
func (r *request) readRows(ctx context.Context, data *formats.Data) error {
	for _, o := range slices.Backward(r.rowOptions) {
		values, err := await(ctx, func() (any, error) { return rowReaders[o.Kind](r, o.text, data) })
		if err != nil {
			return fmt.Errorf("--%s: %w", o.Flag(), err)
		}
		r.set(o.Option, values)
	}
	return nil
}

// takeColumn removes a column from the data, so that it is no channel, and returns it.
func (r *request) takeColumn(name string, data *formats.Data) ([]float64, error) {
	rows, columns := data.Matrix.Dims()
	column := columns - 1
	if r.reading.Columns == nil {
		column = slices.IndexFunc(data.Names, func(heading string) bool { return strings.EqualFold(heading, name) })
	}
	switch {
	case column < 0:
		return nil, fmt.Errorf("no column of numbers is headed %q; to use a number, give the data's with --columns", name)
	case columns == 1:
		return nil, fmt.Errorf("the column %q is the only one, so no data is left", name)
	}
	values := make([]float64, rows)
	for i := range values {
		values[i] = real(data.Matrix.At(i, column))
	}
	data.Matrix = withoutColumn{data.Matrix, column}
	if data.Names != nil {
		data.Names = slices.Delete(slices.Clone(data.Names), column, column+1)
	}
	return values, nil
}

// takeLabels numbers a column's values in the order in which they first appear.
func (r *request) takeLabels(name string, data *formats.Data) (any, error) {
	values, err := r.takeColumn(name, data)
	labels, seen := make([]int, len(values)), map[float64]int{}
	for i, value := range values {
		if math.IsNaN(value) && isFinite(real(data.Matrix.At(i, 0))) {
			return nil, fmt.Errorf("row %d has a sample but no label", i)
		}
		if _, known := seen[value]; !known && !math.IsNaN(value) {
			seen[value] = len(seen)
		}
		labels[i] = seen[value]
	}
	return labels, err
}

type withoutColumn struct {
	all    mat.CMatrix
	column int
}

func (m withoutColumn) H() mat.CMatrix { return mat.ConjTranspose{CMatrix: m} }
func (m withoutColumn) T() mat.CMatrix { return mat.CTranspose{CMatrix: m} }

func (m withoutColumn) Dims() (rows, columns int) {
	rows, columns = m.all.Dims()
	return rows, columns - 1
}

func (m withoutColumn) At(row, column int) complex128 {
	if column >= m.column {
		column++
	}
	return m.all.At(row, column)
}

// readBeside reads a file that has a row for each of the data's. --start and --count cut both alike.
func (r *request) readBeside(path string, data *formats.Data) (*formats.Data, error) {
	beside, err := formats.Read(path, formats.Options{
		TimeColumn: "none", TrustShape: true, Start: r.reading.Start, Count: r.reading.Count, Stdin: r.in,
	})
	if err != nil {
		return nil, err
	}
	r.warn(beside.Notes...)
	rows, _ := beside.Matrix.Dims()
	if want, _ := data.Matrix.Dims(); rows != want {
		return nil, fmt.Errorf("%s has %s but the data has %d; give a row for each", path, count(rows, "row"), want)
	}
	return beside, nil
}

func (r *request) readPoints(path string, data *formats.Data) (any, error) {
	beside, err := r.readBeside(path, data)
	if err != nil {
		return nil, err
	}
	rows, columns := beside.Matrix.Dims()
	if columns > 3 || !beside.Real {
		return nil, fmt.Errorf("%s must have 1, 2 or 3 real coordinates in each row", path)
	}
	points := make([][]float64, rows)
	for i := range rows * columns {
		points[i/columns] = append(points[i/columns], real(beside.Matrix.At(i/columns, i%columns)))
	}
	return points, nil
}

func (r *request) readComplexes(path string, data *formats.Data) (any, error) {
	beside, err := r.readBeside(path, data)
	if err != nil {
		return nil, err
	}
	rows, columns := beside.Matrix.Dims()
	if columns > 2 || columns == 2 && !beside.Real {
		return nil, fmt.Errorf("%s must have one number in each row, or its real and imaginary parts", path)
	}
	values := make([]complex128, rows)
	for i := range values {
		if values[i] = beside.Matrix.At(i, 0); columns == 2 {
			values[i] = complex(real(values[i]), real(beside.Matrix.At(i, 1)))
		}
	}
	return values, nil
}
