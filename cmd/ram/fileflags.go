package main

import "github.com/spf13/pflag"

// addFileFlags adds the flags that say how a file is read.
func (r *request) addFileFlags(f *pflag.FlagSet) {
	o := &r.reading
	o.Rate = &r.settings.Rate
	f.StringVar(&o.Format, "format", "", "`NAME` is npy, npz, mat, wav, flac, sigmf, csv, xlsx, comtrade, touchstone, "+
		"or raw cf32, ci16 or cu8 (default: detected)")
	f.StringVar(&o.Var, "var", "", "the `NAME` of an array, of a struct's field as in s.y, "+
		"of a sheet or of a recording")
	f.StringSliceVar(&o.Columns, "columns", nil, "use this `LIST` of columns: names, or numbers from 1 such as 2-4")
	f.StringVar(&o.TimeColumn, "time-column", "",
		"the `NAME` or number of the column or variable of times, or none (default: detected)")
	f.BoolVar(&o.Transpose, "transpose", false, "swap rows and columns; --transpose=false insists that they are right")
	f.BoolVar(&o.IQ, "iq", false, "take each pair of columns as real and imaginary parts")
	f.StringVar(&o.Delimiter, "delimiter", "", "`MARK` is comma, semicolon, tab, space or pipe (default: detected)")
	f.StringVar(&o.Decimal, "decimal", "", "`MARK` is point or comma (default: detected)")
	f.StringVar(&o.DateOrder, "date-order", "", "`ORDER` is dmy, mdy or ymd (default: detected)")
	f.StringArrayVar(&o.Missing, "missing", nil, "a `TEXT` such as -999 that marks a missing value; may be repeated")
}
