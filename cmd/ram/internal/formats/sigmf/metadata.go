package sigmf

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

const (
	maxMetaBytes = 1 << 26
	maxEntries   = 1 << 20
)

// metadata has the fields of SigMF's core namespace that bear on the samples.
type metadata struct {
	Global struct {
		Datatype      string          `json:"core:datatype"`
		SampleRate    float64         `json:"core:sample_rate"`
		Channels      count           `json:"core:num_channels"`
		Offset        count           `json:"core:offset"`
		Dataset       string          `json:"core:dataset"`
		TrailingBytes count           `json:"core:trailing_bytes"`
		SHA512        string          `json:"core:sha512"`
		Extensions    json.RawMessage `json:"core:extensions"`
	} `json:"global"`
	Captures []capture `json:"captures"`
}

type capture struct {
	SampleStart count    `json:"core:sample_start"`
	GlobalIndex *count   `json:"core:global_index"`
	Frequency   *float64 `json:"core:frequency"`
	Datetime    string   `json:"core:datetime"`
	HeaderBytes count    `json:"core:header_bytes"`
}

// count is a whole number from 0, which JSON may also write as 64.0.
type count int64

func (c *count) UnmarshalJSON(text []byte) error {
	var value float64
	if exact, err := strconv.ParseInt(string(text), 10, 64); err == nil && exact >= 0 && exact < 1<<62 {
		*c = count(exact)
		return nil
	}
	if err := json.Unmarshal(text, &value); err != nil || value < 0 || value >= 1<<62 || value != math.Round(value) {
		return fmt.Errorf("%s is not a whole number from 0", core.Quote(string(text)))
	}
	*c = count(value)
	return nil
}

func decodeJSON(file *io.SectionReader, value any) error {
	text, err := core.Peek(file, 0, maxMetaBytes+1)
	if err != nil {
		return core.Damaged(err)
	}
	// Counting braces bounds the captures before the decoder allocates them.
	if len(text) > maxMetaBytes || bytes.Count(text, []byte("{")) > maxEntries {
		return fmt.Errorf("its metadata is past the limit of %d MiB or %d entries", maxMetaBytes>>20, maxEntries)
	}
	if err := json.Unmarshal(bytes.TrimPrefix(text, []byte("\ufeff")), value); err != nil {
		return fmt.Errorf("its SigMF metadata is not valid: %w", err)
	}
	return nil
}

func readMetadata(files folder, base string) (*metadata, error) {
	file, err := files(base + metaSuffix)
	if err != nil {
		return nil, fmt.Errorf("its metadata should be in %s: %w (or give the sample type, as in --format cf32)",
			core.Quote(base+metaSuffix), err)
	}
	meta := new(metadata)
	return meta, decodeJSON(file, meta)
}

// dataset returns the name of the file with a recording's samples.
func (m *metadata) dataset(base string) (string, error) {
	name := m.Global.Dataset
	if name == "" {
		return base + dataSuffix, nil
	}
	if !filepath.IsLocal(name) || filepath.Base(name) != name {
		return "", fmt.Errorf("core:dataset is %s, but must name a file beside the metadata", core.Quote(name))
	}
	return path.Join(path.Dir(base), name), nil
}

// describingExtensions are the specification's own, none of which changes what the samples mean.
var describingExtensions = []string{"antenna", "capture_details", "signal", "spatial", "traceability", "adsb", "wifi"}

func checkExtensions(list json.RawMessage) error {
	var extensions []struct {
		Name     string
		Optional *bool
	}
	_ = json.Unmarshal(list, &extensions) // Before version 1 it was an object, which required nothing.
	for _, e := range extensions {
		if e.Optional != nil && !*e.Optional && !slices.Contains(describingExtensions, e.Name) {
			return fmt.Errorf("it requires the extension %s, which is not known and may change what the samples mean: "+
				`to read them as they are, set its "optional" to true`, core.Quote(e.Name))
		}
	}
	return nil
}

// array describes the samples, but for where they lie.
func (m *metadata) array() (*core.Array, error) {
	global := m.Global
	a := RawArray(global.Datatype)
	switch {
	case a == nil:
		return nil, fmt.Errorf("core:datatype is %s, not a SigMF sample type such as cf32_le, ci16_le or cu8",
			core.Quote(global.Datatype))
	case global.Channels > core.MaxStreamColumns:
		return nil, fmt.Errorf("core:num_channels is %d, outside the limits of 1 to %d", global.Channels,
			core.MaxStreamColumns)
	case global.SampleRate < 0:
		return nil, fmt.Errorf("core:sample_rate is negative: %g", global.SampleRate)
	case global.SampleRate > 0:
		a.Info.SetRate(global.SampleRate, "core:sample_rate")
	}
	a.Columns, a.Info.StatesChannels = max(1, int(global.Channels)), true
	a.Info.Detailf("the samples are %s", global.Datatype)
	slices.SortStableFunc(m.Captures, func(a, b capture) int { return cmp.Compare(a.SampleStart, b.SampleStart) })
	return a, checkExtensions(global.Extensions)
}

// row returns the stored row at which a capture starts.
func (m *metadata) row(c capture) int64 { return int64(max(0, c.SampleStart-m.Global.Offset)) }

// locateSamples leaves out the headers and the trailer that a non-conforming dataset has.
func (m *metadata) locateSamples(a *core.Array, dataset *io.SectionReader) error {
	samples, rowBytes := new(core.Joined), int64(a.Columns*a.Step())
	offset, end := int64(0), dataset.Size()-int64(m.Global.TrailingBytes)
	for i, c := range m.Captures {
		if c.HeaderBytes == 0 {
			continue
		}
		if i > 0 {
			if m.row(c) >= (samples.Size+end-offset)/rowBytes {
				break
			}
			before := m.row(c)*rowBytes - samples.Size
			samples.Add(dataset, offset, before)
			offset += before
		}
		if offset += int64(c.HeaderBytes); offset > end {
			break
		}
	}
	if offset > end {
		return errors.New("core:header_bytes or core:trailing_bytes does not fit the dataset")
	}
	samples.Add(dataset, offset, end-offset)
	a.Source = io.NewSectionReader(samples, 0, samples.Size)
	return a.FillRows(samples.Size)
}
