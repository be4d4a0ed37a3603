package formats

import (
	"math"
	"regexp"
	"strconv"
)

// sampleType is SigMF's grammar for a sample, as in cf32_le. The byte order may be left out.
var sampleType = regexp.MustCompile(`^([cr])(f32|f64|[iu](?:8|16|32))(_le|_be)?$`)

// sampleTypeAliases has the names that GNU Radio, UHD, SoapySDR and rtl_sdr use.
var sampleTypeAliases = map[string]string{
	"cfile": "cf32", "fc32": "cf32", "fc64": "cf64", "cs32": "ci32", "cs16": "ci16", "sc16": "ci16", "cs8": "ci8", "sc8": "ci8",
}

// rawArray describes one channel of the named sample type, or returns nil if there is no such type.
func rawArray(name string) *array {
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
	a := &array{columns: 1, re: numberOfKind(kind, bits/8, parts[3] == "_be")}
	switch kind {
	case 'i':
		a.re = a.re.fullScale(0)
	case 'u': // An RTL-SDR's zero lies between two codes, at 127.5.
		a.re = a.re.fullScale(math.Ldexp(1, bits-1) - 0.5)
	}
	if parts[1] == "c" {
		a.im = a.re
	}
	return a
}

// openRaw reads a headerless file of the sample type in o.Format.
func openRaw(in *input, o Options) (*array, error) {
	a := rawArray(o.Format)
	a.source, a.rows = in.ReaderAt, unknownRows
	if in.size == unknownSize {
		return a, nil
	}
	return a, a.fillRows(in.size)
}
