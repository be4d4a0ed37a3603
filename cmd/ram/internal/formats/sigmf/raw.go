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
	"cfile": "cf32", "fc32": "cf32", "fc64": "cf64",
	"cs32": "ci32", "cs16": "ci16", "sc16": "ci16", "cs8": "ci8", "sc8": "ci8",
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
	case 'u': // An RTL-SDR's zero lies between two codes, at 127.5. See findZero.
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
	a.Source, a.Rows, a.IsRecording = in.ReaderAt, core.UnknownRows, true
	a.Info.Detailf("the samples are %s, with no header", o.Format)
	if err := findZero(a, o.Format, in.Live()); err != nil {
		return nil, err
	}
	if in.Size == core.UnknownSize {
		return a, nil
	}
	return a, a.FillRows(in.Size)
}

// findZero moves the zero of unsigned samples up to a whole code, such as 128,
// if their mean lies there. Writers differ, and half a code is a line at 0.
func findZero(a *core.Array, datatype string, live bool) error {
	// A frame is too short to show half a code where the first 16 KiB do not.
	const liveBytes, fewest = 1 << 14, 16
	if datatype[1] != 'u' {
		return nil
	}
	most := 1 << 19
	if live {
		most = liveBytes
	}
	sample, err := core.Peek(a.Source, a.Offset, most)
	if err != nil {
		return core.Damaged(err)
	}
	count := len(sample) / a.Re.Size
	var sum, weights float64
	for i := range count {
		// The taper keeps strong lines out of the mean.
		weight := math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/float64(count)), 4)
		sum, weights = sum+weight*a.Re.Decode(sample[i*a.Re.Size:]), weights+weight
	}
	half := math.Ldexp(1, -8*a.Re.Size)
	if mean := sum / weights; count < fewest || mean < half/2 || mean > 2*half {
		return nil
	}
	between := a.Re.Decode
	a.Re.Decode = func(b []byte) float64 { return between(b) - half }
	if a.Im.Size > 0 {
		a.Im = a.Re
	}
	a.Info.Detailf("the samples are centred on the code %.0f", 0.5/half)
	return nil
}
