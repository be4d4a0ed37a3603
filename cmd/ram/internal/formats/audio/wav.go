package audio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

const (
	wavPCM        = 1
	wavFloat      = 3
	wavExtensible = 0xfffe

	wavHeaderSize = 12
	wavMaxChunks  = 1 << 12
)

var wavCodecs = map[uint16]string{2: "ADPCM", 6: "A-law", 7: "µ-law", 0x11: "IMA ADPCM", 0x31: "GSM", 0x55: "MP3"}

// HasWAVHeader accepts RIFF, its big-endian twin RIFX, and the forms for files above 4 GiB.
func HasWAVHeader(head []byte) bool {
	return len(head) >= wavHeaderSize && string(head[8:12]) == "WAVE" &&
		slices.Contains([]string{"RIFF", "RIFX", "RF64", "BW64"}, string(head[:4]))
}

func OpenWAV(in *core.Input, o core.Options) (*core.Array, error) {
	head, err := core.ReadBytes(in, 0, wavHeaderSize)
	if err != nil {
		return nil, err
	}
	if !HasWAVHeader(head) {
		return nil, errors.New("it is not a WAV file: the RIFF signature is missing")
	}
	bigEndian := string(head[:4]) == "RIFX"
	a := &core.Array{Source: in.ReaderAt, Offset: wavHeaderSize}
	longSize := int64(0)
	for range wavMaxChunks {
		chunk, err := core.ReadBytes(in, a.Offset, 8)
		if err != nil {
			return nil, fmt.Errorf("found no data chunk: %w", err)
		}
		a.Offset += 8
		size := int64(core.ByteOrder(bigEndian).Uint32(chunk[4:]))
		switch id := string(chunk[:4]); {
		case id == "fmt ":
			body, err := core.ReadBytes(in, a.Offset, int(min(size, 40)))
			if err != nil {
				return nil, err
			}
			if err := parseWAVFormat(a, body, bigEndian); err != nil {
				return nil, err
			}
		case id == "ds64" && size >= 16:
			body, err := core.ReadBytes(in, a.Offset, 16)
			if err != nil {
				return nil, err
			}
			longSize = int64(min(binary.LittleEndian.Uint64(body[8:]), core.MaxStreamRows))
		case id == "data" && a.Columns == 0:
			return nil, errors.New("the WAV file is damaged: no format chunk comes before its samples")
		case id == "data":
			if size == math.MaxUint32 {
				size = longSize
			}
			if a.Columns == 2 && !o.IQ && len(o.Columns) == 0 && o.Layout == core.Series && !o.Transpose {
				a.Info.Notef("the two channels were read as real signals; add --iq if they are I and Q")
			}
			return a, setWAVLength(a, size, in.Size)
		}
		a.Offset += size + size&1
	}
	return nil, fmt.Errorf("the WAV file is damaged: none of its first %d chunks has samples", wavMaxChunks)
}

func parseWAVFormat(a *core.Array, body []byte, bigEndian bool) error {
	if len(body) < 16 {
		return errors.New("the WAV file is damaged: its format chunk is too short")
	}
	order := core.ByteOrder(bigEndian)
	codec, channels, rate := order.Uint16(body), int(order.Uint16(body[2:])), order.Uint32(body[4:])
	frameSize, bits := int(order.Uint16(body[12:])), int(order.Uint16(body[14:]))
	if codec == wavExtensible && len(body) >= 28 {
		codec = uint16(order.Uint32(body[24:])) // The subformat's GUID starts with the codec.
	}
	if codec != wavPCM && codec != wavFloat {
		name, known := wavCodecs[codec]
		if !known {
			name = fmt.Sprintf("codec %#04x", codec)
		}
		return fmt.Errorf("its samples are compressed as %s, and only PCM and float WAV are read: convert it, as with sox in.wav -e signed-integer -b 16 out.wav", name)
	}
	// Samples are left-justified in their containers, so the container sets the scale.
	width := frameSize / max(channels, 1)
	switch {
	case rate == 0 || width < 1 || width > 8 || width*channels != frameSize || bits > 8*width,
		codec == wavFloat && width != 4 && width != 8:
		return fmt.Errorf("the WAV file is damaged: it claims %d channels of %d bits in %d bytes, at %d Hz", channels, bits, frameSize, rate)
	case codec == wavFloat:
		a.Re = core.FloatNumber(width, bigEndian)
	case width == 1:
		a.Re = core.UnsignedNumber(1, bigEndian).FullScale(128)
	default:
		a.Re = core.SignedNumber(width, bigEndian).FullScale(0)
	}
	a.Columns, a.Info.StatesChannels = channels, true
	a.Info.SetRate(float64(rate), "the header")
	return nil
}

// setWAVLength allows for recorders that write to a pipe or were interrupted:
// they leave the size as 0 or as a value near 2 GiB.
func setWAVLength(a *core.Array, claimed, fileSize int64) error {
	placeholder := claimed == 0 || (claimed >= 0x7fff0000 && claimed <= 1<<31)
	if fileSize == core.UnknownSize {
		if placeholder {
			a.Rows = core.UnknownRows
			return nil
		}
		return a.FillRows(claimed)
	}
	present := fileSize - a.Offset
	if claimed == 0 || claimed > present {
		if !placeholder {
			a.Info.Notef("the file is cut short: it has %d of the %d bytes of samples that its header claims", present, claimed)
		}
		if claimed == 0 {
			a.Info.Notef("its header gives no length, so all that follows the header was read as samples")
		}
		claimed = present
	}
	return a.FillRows(claimed)
}
