package sigmf

import (
	"math"
	"regexp"
	"strconv"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// sampleType is SigMF's grammar for a sample, as in cf32_le. The byte order may be left out.
var sampleType = regexp.MustCompile(`^([cr])(f32|f64|[iu](?:8|16|32))(_le|_be)?$`)

// sampleTypeAliases has the names that GNU Radio, UHD, SoapySDR and rtl_sdr use.
var sampleTypeAliases = map[string]string{
	"cfile": "cf32", "fc32": "cf32", "fc64": "cf64", "cs32": "ci32", "cs16": "ci16", "sc16": "ci16", "cs8": "ci8", "sc8": "ci8",
}

// RawArray describes one channel of the named sample type, or returns nil if there is no such type.
func RawArray(name string) *core.Array {
	if alias, ok := sampleTypeAliases[name]; ok {
		name = alias
	}
	parts := sampleType.FindStringSubmatch(name)
	if parts == nil {
		return nil
	}
	kind := parts[2][0]
	bits, err := strconv.Atoi(parts[2][1:])
	if err != nil {
		return nil
	}
	a := &core.Array{Columns: 1, Re: core.NumberOfKind(kind, bits/8, parts[3] == "_be")}
	switch kind {
	case 'i':
		a.Re = a.Re.FullScale(0)
	case 'u': // An RTL-SDR's zero lies between two codes, at 127.5.
		a.Re = a.Re.FullScale(math.Ldexp(1, bits-1) - 0.5)
	}
	if parts[1] == "c" {
		a.Im = a.Re
	}
	return a
}

// OpenRaw reads a headerless file of the sample type in o.Format.
func OpenRaw(in *core.Input, o core.Options) (*core.Array, error) {
	a := RawArray(o.Format)
	a.Source, a.Rows = in.ReaderAt, core.UnknownRows
	if in.Size == core.UnknownSize {
		return a, nil
	}
	return a, a.FillRows(in.Size)
}
