package formats

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	wavPCM        = 1
	wavFloat      = 3
	wavExtensible = 0xfffe

	wavHeaderSize = 12
	wavMaxChunks  = 1 << 12
)

var wavCodecs = map[uint16]string{2: "ADPCM", 6: "A-law", 7: "µ-law", 0x11: "IMA ADPCM", 0x31: "GSM", 0x55: "MP3"}

// hasWAVHeader accepts RIFF, its big-endian twin RIFX, and the forms for files above 4 GiB.
func hasWAVHeader(head []byte) bool {
	return len(head) >= wavHeaderSize && string(head[8:12]) == "WAVE" &&
		slices.Contains([]string{"RIFF", "RIFX", "RF64", "BW64"}, string(head[:4]))
}

func openWAV(in *input, o Options) (*array, error) {
	head, err := readBytes(in, 0, wavHeaderSize)
	if err != nil {
		return nil, err
	}
	if !hasWAVHeader(head) {
		return nil, errors.New("it is not a WAV file: the RIFF signature is missing")
	}
	bigEndian := string(head[:4]) == "RIFX"
	a := &array{source: in.ReaderAt, offset: wavHeaderSize}
	longSize := int64(0)
	for range wavMaxChunks {
		chunk, err := readBytes(in, a.offset, 8)
		if err != nil {
			return nil, fmt.Errorf("found no data chunk: %w", err)
		}
		a.offset += 8
		size := int64(byteOrder(bigEndian).Uint32(chunk[4:]))
		switch id := string(chunk[:4]); {
		case id == "fmt ":
			body, err := readBytes(in, a.offset, int(min(size, 40)))
			if err != nil {
				return nil, err
			}
			if err := parseWAVFormat(a, body, bigEndian); err != nil {
				return nil, err
			}
		case id == "ds64" && size >= 16:
			body, err := readBytes(in, a.offset, 16)
			if err != nil {
				return nil, err
			}
			longSize = int64(min(binary.LittleEndian.Uint64(body[8:]), maxStreamRows))
		case id == "data" && a.columns == 0:
			return nil, errors.New("the WAV file is damaged: no format chunk comes before its samples")
		case id == "data":
			if size == math.MaxUint32 {
				size = longSize
			}
			if a.columns == 2 && !o.IQ && len(o.Columns) == 0 && o.Layout == Series && !o.Transpose {
				a.info.notef("the two channels were read as real signals; add --iq if they are I and Q")
			}
			return a, setWAVLength(a, size, in.size)
		}
		a.offset += size + size&1
	}
	return nil, fmt.Errorf("the WAV file is damaged: none of its first %d chunks has samples", wavMaxChunks)
}

func parseWAVFormat(a *array, body []byte, bigEndian bool) error {
	if len(body) < 16 {
		return errors.New("the WAV file is damaged: its format chunk is too short")
	}
	order := byteOrder(bigEndian)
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
		a.re = floatNumber(width, bigEndian)
	case width == 1:
		a.re = unsignedNumber(1, bigEndian).fullScale(128)
	default:
		a.re = signedNumber(width, bigEndian).fullScale(0)
	}
	a.columns, a.info.Rate, a.info.TimeUnit = channels, float64(rate), "s"
	return nil
}

// setWAVLength allows for recorders that write to a pipe or were interrupted:
// they leave the size as 0 or as a value near 2 GiB.
func setWAVLength(a *array, claimed, fileSize int64) error {
	placeholder := claimed == 0 || (claimed >= 0x7fff0000 && claimed <= 1<<31)
	if fileSize == unknownSize {
		if placeholder {
			a.rows = unknownRows
			return nil
		}
		return a.fillRows(claimed)
	}
	present := fileSize - a.offset
	if claimed == 0 || claimed > present {
		if !placeholder {
			a.info.notef("the file is cut short: it has %d of the %d bytes of samples that its header claims", present, claimed)
		}
		if claimed == 0 {
			a.info.notef("its header gives no length, so all that follows the header was read as samples")
		}
		claimed = present
	}
	return a.fillRows(claimed)
}
