package formats

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/mat"
)

// WriteWAV writes the real part of a matrix with a row for each channel, as 32-bit floats.
func WriteWAV(w io.Writer, m mat.CMatrix, rate float64) error {
	const sampleBytes, floatFormat, headerBytes = 4, 3, 36
	channels, length := m.Dims()
	frame := sampleBytes * channels
	if rate != math.Round(rate) || rate*float64(frame) > math.MaxUint32 || frame > math.MaxUint16 ||
		frame*length > math.MaxInt32 {
		return fmt.Errorf("a WAV file cannot hold %d×%d samples at the rate %g; write .npy", channels, length, rate)
	}
	out := bufio.NewWriter(w) // which keeps its first error for Flush
	for _, field := range []any{
		[]byte("RIFF"), uint32(headerBytes + frame*length), []byte("WAVEfmt "), uint32(16), uint16(floatFormat),
		uint16(channels), uint32(rate), uint32(rate) * uint32(frame), uint16(frame), uint16(8 * sampleBytes),
		[]byte("data"), uint32(frame * length),
	} {
		_ = binary.Write(out, binary.LittleEndian, field)
	}
	for at := range channels * length {
		sample := math.Float32bits(float32(real(m.At(at%channels, at/channels))))
		_, _ = out.Write(binary.LittleEndian.AppendUint32(out.AvailableBuffer(), sample))
	}
	return out.Flush()
}
