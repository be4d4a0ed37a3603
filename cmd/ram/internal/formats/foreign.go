package formats

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/audio"
)

var errOtherWorkbook = errors.New("it is a spreadsheet workbook of a kind that is not read, or has a password: " +
	"save the sheet as .xlsx or CSV")

// foreignFormats are recognised only to be refused by name. Several begin with
// text, so a signature must be one that no table of numbers starts with.
var foreignFormats = []struct {
	signed func(head []byte) bool
	err    error
}{
	{startsWith("\xd0\xcf\x11\xe0"), errOtherWorkbook},
	{startsWith("\x28\xb5\x2f\xfd"),
		errors.New("it is compressed with Zstandard: pipe it in, as with zstdcat FILE | ram estimate -")},
	{startsWith("OggS"), audio.ErrOtherFormat},
	{startsWith("# Created by Oct"), errors.New("it is in Octave's own text format: save it again with save -v7")},
	{regexp.MustCompile(`^SIMPLE  = +[TF]`).Match, viaPython("FITS", "astropy")},
	{startsWith("\x89HDF\r\n\x1a\n"), fmt.Errorf("%w; in Octave, save it again with save -v7",
		viaPython("HDF5, or NetCDF-4 inside HDF5", "h5py or xarray"))},
	{regexp.MustCompile(`^CDF[\x01\x02\x05]`).Match, viaPython("NetCDF", "xarray")},
	{startsWith("PAR1\x15"), viaPython("Parquet", "pandas")},
	{regexp.MustCompile(`(?s)^0 {7}.{80,160}(\d\d\D){2}\w\w(\d\d\D){2}\d\d\d+ `).Match, viaPython("EDF", "pyedflib")},
	{startsWith("\xffBIOSEMI"), viaPython("BDF, the 24-bit form of EDF", "pyedflib")},
	{startsWith("TDSm"), viaPython("LabVIEW's TDMS", "npTDMS")},
	{isUFF, viaPython("UFF, the Universal File Format", "pyuff")},
	{isMiniSEED, viaPython("miniSEED", "ObsPy")},
}

func viaPython(format, library string) error {
	return fmt.Errorf("it is %s, which is not read: load it in Python with %s and call gridless.estimate, "+
		"as docs/reference/files.md shows", format, library)
}

// uffOpening is the delimiter and the number of a first dataset, each in six columns.
var uffOpening = regexp.MustCompile(`^\s*?    -1 *\r?\n(    \d\d|   \d{3}|  \d{4})(b| *\r?\n)`)

// isUFF tells the format from a column of integers, which may begin alike, by the words or fields that follow.
func isUFF(head []byte) bool {
	opening := uffOpening.Find(head)
	if opening == nil || bytes.HasSuffix(opening, []byte("b")) {
		return opening != nil
	}
	for line := range bytes.Lines(head[len(opening):]) {
		line = bytes.TrimSpace(line)
		if _, err := strconv.ParseFloat(string(line), 64); err != nil && len(line) >= len("NONE") {
			return true
		}
	}
	return false
}

// seedOpening is a version 2 record's number, its quality, and the codes of its station and channel.
var seedOpening = regexp.MustCompile(`^[\d \x00]{6}[DRQM][ \x00][ -~\x00]{12}`)

// isMiniSEED knows version 3 by its mark, and version 2 by its opening and a year in either byte order.
func isMiniSEED(head []byte) bool {
	const yearAt, firstYear, lastYear = 20, 1900, 2100
	if startsWith("MS\x03")(head) {
		return true
	}
	return len(head) >= yearAt+2 && seedOpening.Match(head) &&
		slices.ContainsFunc([]binary.ByteOrder{binary.BigEndian, binary.LittleEndian}, func(o binary.ByteOrder) bool {
			return o.Uint16(head[yearAt:]) >= firstYear && o.Uint16(head[yearAt:]) <= lastYear
		})
}
