package formats

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

func saved(t *testing.T, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(0, os.WriteFile(path, content, 0o600))
	return path
}

func TestPositions(t *testing.T) {
	for content, want := range map[string]string{
		"x,y\n0.5,1\n-2,3\n":                   "[[0.5 1] [-2 3]]",
		"0,0\n1,0\n0,1\n":                      "[[0 0] [1 0] [0 1]]",
		"0\n0.5\n1.25\n":                       "[[0] [0.5] [1.25]]",
		"0 0.5 1.25 2\n":                       "[[0] [0.5] [1.25] [2]]",
		"0 0 1\n1 0 1\n2 0 1\n3 0 1\n4 0 1\n":  "[[0 0 1] [1 0 1] [2 0 1] [3 0 1] [4 0 1]]",
		"sensor;y (m);x (m)\n1;0,5;2\n2;1;3\n": "[[2 0.5] [3 1]]",
		"name,x,z\nA,1,2\nB,3,4\n":             "[[1 0 2] [3 0 4]]",
		"1,2,3,4.5\n5,6,7,8\n":                 "2×4",
		"x,y\n1,2\n3,\n":                       "sensor 2",
		"1+2j\n3\n":                            "complex",

		string(npyFile("'<f8'", "False", "2, 2", little([]float64{1, 2, 3, 4}))): "[[1 2] [3 4]]",
	} {
		if got := fmt.Sprint(ReadPositions(saved(t, "p", []byte(content)))); !strings.Contains(got, want) {
			t.Errorf("%q gave %s, want %s", content, got, want)
		}
	}
}

func TestCalibration(t *testing.T) {
	for _, content := range []string{
		"1\n0+10j\n", "1+0j,10j\n", "re,im\n1,0\n0,10\n", "1.0 0\n0 10\n", "gain,phase (deg)\n1,0\n10,90\n",
		"sensor,gain_db,phase_rad\n1,0,0\n2,20,1.5707963267948966\n",
		string(npyFile("'<c16'", "False", "2,", little(values{1, 10i}))),
	} {
		checkValues(t, must(ReadCalibration(saved(t, "c", []byte(content)))), values{1, 10i}, 1e-14)
	}
	for content, want := range map[string]string{
		"1\n0\n2\n": "sensor 2", "1\nNaN\n2\n": "sensor 2", "gain,phase\n1,0\n2,3\n": "phase_deg", "1 2 3\n" +
			"4 5 6\n": "2×3",
	} {
		_, err := ReadCalibration(saved(t, "c", []byte(content)))
		checkError(t, err, want)
	}
}

func TestStatedChannelsAreTheSensors(t *testing.T) {
	instants := onGrid(must(Read("testdata/iq_i16.wav", Options{})))
	for _, o := range []Options{{Layout: Sensors}, {Layout: Sensors, Transpose: true}} {
		data := must(Read("testdata/iq_i16.wav", o))
		checkShape(t, data, 2, 32)
		if !data.StatesChannels || data.Rate != 8000 || data.Matrix.At(1, 5) != instants[11] {
			t.Errorf("got %+v", data.Info)
		}
		s, _, err := openSnapshots(piped(fixture("iq_i16.wav")), o)
		checkValues(t, must(drain(must(s, err), 5, 100)), instants, 0)
	}
	checkShape(t, must(Read("testdata/iq_i16.wav", Options{Layout: Sensors, Start: 2, Count: 9})), 2, 9)
	// With --transpose, the other flags apply to the transposed matrix.
	checkShape(t, must(Read("testdata/iq_i16.wav",
		Options{Layout: Sensors, Transpose: true, Columns: []string{"1-9"}})), 2, 9)
}

func TestSnapshotsOfAMatrixAreStreamed(t *testing.T) {
	file := npyFile("'<f8'", "False", "2, 3", little([]float64{1, 2, 3, 4, 5, 6}))
	for _, in := range []*core.Input{inMemory(file), piped(file)} {
		s, _, err := openSnapshots(in, Options{Layout: Sensors})
		checkValues(t, must(drain(must(s, err), 2, 100)), values{1, 4, 2, 5, 3, 6}, 0)
		must(0, s.Close())
	}
}
