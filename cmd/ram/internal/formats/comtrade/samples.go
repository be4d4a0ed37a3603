package comtrade

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/table"
)

// reader reads the samples of a record, each a number, a time stamp, the analog values and the status values.
type reader struct {
	*config
	samples *bufio.Reader
	info    *core.Info
	// stamped is set where no rate is stated.
	stamped bool
	// count is the number of samples read, and stretch the index of the rate that the last had.
	count, stretch int
	// elapsed is the time of the sample that has the number since.
	elapsed float64
	since   int
	// record is the last binary sample, and first the number of the first.
	record []byte
	first  int64
}

func (r *reader) read(values []complex128) (table.Stamp, error) {
	decode, stated := r.decodeBinary, r.rates[len(r.rates)-1].last
	if r.encoding == ascii {
		decode = r.decodeText
	}
	ticks, err := decode(values)
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		if r.count < stated {
			r.info.Notef("the file is cut short: it has %d of the %d samples that its configuration states", r.count,
				stated)
		}
		return table.Stamp{}, io.EOF
	case r.count == stated && stated > 0:
		if err == nil {
			r.info.Notef("what follows the %d samples that its configuration states was left out", stated)
		}
		return table.Stamp{}, io.EOF
	case err != nil:
		return table.Stamp{}, fmt.Errorf("sample %d: %w", r.count+1, err)
	}
	for j, c := range r.analog {
		values[j] = complex(c.gain*real(values[j])+c.offset, 0)
	}
	r.count++
	return table.Stamp{Time: r.timeOf(ticks), Place: r.count}, nil
}

// timeOf returns the time of the last sample. Each lies one period of its own rate after the one before.
func (r *reader) timeOf(ticks float64) float64 {
	if r.stamped {
		return ticks * r.tick
	}
	r.since = max(r.since, 1)
	for r.stretch+1 < len(r.rates) && r.count > r.rates[r.stretch].last {
		r.elapsed += float64(max(0, r.count-1-r.since)) / r.rates[r.stretch].rate
		r.since, r.stretch = max(1, r.count-1), r.stretch+1
	}
	return r.elapsed + float64(r.count-r.since)/r.rates[r.stretch].rate
}

func (r *reader) decodeBinary(values []complex128) (ticks float64, err error) {
	const lead = 8
	size := sampleBytes[r.encoding]
	if r.record == nil {
		r.record = make([]byte, lead+size*len(values)+2*((r.digital+15)/16))
	}
	if _, err := io.ReadFull(r.samples, r.record); err != nil {
		return 0, err
	}
	stored, missing := core.SignedNumber(size, false), -math.Ldexp(1, 8*size-1)
	if r.encoding == "FLOAT32" {
		stored, missing = core.FloatNumber(size, false), -math.MaxFloat32
	}
	for j := range values {
		if values[j] = complex(stored.Decode(r.record[lead+j*size:]), 0); real(values[j]) == missing {
			values[j] = core.MissingValue
		}
	}
	// A wrong count of channels would put other bytes where the numbers are.
	if number := int64(binary.LittleEndian.Uint32(r.record)); r.count == 1 && number > 2 && number != r.first+1 {
		return 0, fmt.Errorf("it has the number %d, so the samples do not fit the configuration", number)
	} else if r.count == 0 {
		r.first = number
	}
	return float64(binary.LittleEndian.Uint32(r.record[4:])), nil
}

func (r *reader) decodeText(values []complex128) (ticks float64, err error) {
	var line []byte
	for len(line) == 0 {
		if err != nil {
			return 0, err
		}
		line, err = r.samples.ReadSlice('\n')
		line = bytes.Trim(line, "\x1a \r\n")
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, core.Damaged(err)
	}
	fields := strings.Split(string(line), ",")
	if len(fields) < 2+len(values) {
		return 0, fmt.Errorf("it has %d fields, too few for %d analog channels", len(fields), len(values))
	}
	for j, field := range fields[1 : 2+len(values)] {
		value := math.NaN()
		if field = strings.TrimSpace(field); field != "" {
			if value, err = strconv.ParseFloat(field, 64); err != nil {
				return 0, fmt.Errorf("%s is not a number", core.Quote(field))
			}
		}
		switch {
		case j == 0:
			ticks = value
		case value == r.missing:
			values[j-1] = core.MissingValue
		default:
			values[j-1] = complex(value, 0)
		}
	}
	return ticks, nil
}
