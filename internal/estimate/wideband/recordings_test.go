package wideband

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"testing"
)

var square = [][]float64{{0.02285, 0.02285}, {-0.02285, 0.02285}, {-0.02285, -0.02285}, {0.02285, -0.02285}}

// recording reads a WAV file of four 16-bit channels at 16 kHz from the shared data, or skips the test.
func recording(t testing.TB, name string) Rows {
	file, err := os.ReadFile("../../../../shared/data/" + name)
	if err != nil {
		t.Skip(err)
	}
	data := file[bytes.Index(file, []byte("data"))+8:]
	x := make(Rows, 4)
	for i := range len(data) / 2 {
		x[i%4] = append(x[i%4], float64(int16(binary.LittleEndian.Uint16(data[2*i:]))))
	}
	return x
}

func TestTalkersInAMeasuredRoom(t *testing.T) {
	for talkers := 1; talkers <= 3; talkers++ {
		var squares float64
		for _, distance := range []int{50, 150, 250} {
			name := fmt.Sprintf("measured/microphones/%d_at_%dcm.wav", talkers, distance)
			r := estimateOf(t, recording(t, name), Options{Rate: 16000, Positions: square})
			if len(r.Sources) != talkers || r.Method != Votes {
				t.Errorf("%s: %d sources by %s: %+v", name, len(r.Sources), r.Method, r.Sources)
				continue
			}
			for _, azimuth := range []float64{180, 225, 270}[:talkers] {
				s, miss := nearest(r, azimuth)
				t.Logf("%s: %+.1f° ± %.1f° %q", name, miss, s.AzimuthStderr, r.Warnings)
				squares += miss * miss
			}
		}
		rms := math.Sqrt(squares / float64(3*talkers))
		if t.Logf("%d talkers: RMS error %.2f°", talkers, rms); rms > 2.5 {
			t.Fail()
		}
	}
}

func TestNoiseAtARowOfMicrophones(t *testing.T) {
	r := estimateOf(t, recording(t, "cases/mics_wide.wav"), Options{Rate: 16000, Positions: row(4, 0.02)})
	if t.Logf("%+v", r.Sources); len(r.Sources) != 1 || math.Abs(r.Sources[0].Angle-30) > 1 {
		t.Error("want one source at 30°")
	}
}

func BenchmarkMeasuredRoom(b *testing.B) {
	for talkers := 1; talkers <= 3; talkers++ {
		b.Run(fmt.Sprint(talkers), func(b *testing.B) {
			x := recording(b, fmt.Sprintf("measured/microphones/%d_at_150cm.wav", talkers))
			for b.Loop() {
				estimateOf(b, x, Options{Rate: 16000, Positions: square})
			}
		})
	}
}
