// Package measured reads other people's array data, with its truth, for tests and benchmarks. The files are not in the
// repository; where one is absent, the error is fs.ErrNotExist.
package measured

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/simulate"
)

// Folder is where the data is, from the repository's root.
const Folder = "../shared/data"

// Rate is that of every Recording, in hertz.
const Rate = 16000

// Recording is sound at four microphones.
type Recording struct {
	// Name is the file's, within the folder.
	Name string
	// Positions are in metres.
	Positions [][]float64
	// Angles has each source's azimuth, or its angle from a row's broadside.
	Angles []float64
}

// Square is four microphones, in metres.
var Square = [][]float64{{0.02285, 0.02285}, {-0.02285, 0.02285}, {-0.02285, -0.02285}, {0.02285, -0.02285}}

// Row is a simulated noise at a row of microphones.
var Row = Recording{"cases/mics_wide.wav", [][]float64{{0}, {0.02}, {0.04}, {0.06}}, []float64{30}}

// Room returns the recordings of 1, 2 or 3 talkers at three distances, from BrownsugarZeer's Multi_SSL.
func Room(talkers int) (all []Recording) {
	for _, distance := range []int{50, 150, 250} {
		name := fmt.Sprintf("measured/microphones/%d_at_%dcm.wav", talkers, distance)
		all = append(all, Recording{name, Square, []float64{180, 225, 270}[:talkers]})
	}
	return all
}

// Read returns a row of samples for each microphone, from a WAV file of 16-bit integers.
func (r Recording) Read(folder string) ([][]float64, error) {
	file, err := os.ReadFile(filepath.Join(folder, r.Name))
	if err != nil {
		return nil, err
	}
	_, data, _ := bytes.Cut(file, []byte("data"))
	if len(data) < 4+2*len(r.Positions) {
		return nil, fmt.Errorf("%s holds no samples", r.Name)
	}
	rows := make([][]float64, len(r.Positions))
	for i := range (len(data) - 4) / 2 / len(rows) * len(rows) {
		rows[i%len(rows)] = append(rows[i%len(rows)], float64(int16(binary.LittleEndian.Uint16(data[4+2*i:]))))
	}
	return rows, nil
}

// Station is the covariance of a radio telescope's antennas.
type Station struct {
	Covariance mat.CMatrix
	Snapshots  int
	// Positions are in metres east, north and up, and Carrier in hertz.
	Positions [][]float64
	Carrier   float64
	// Sources are computed from the sky.
	Sources []simulate.Direction
}

// LOFAR returns the data of 47 antennas, from ASTRON's lofarimaging. The number of snapshots is a guess.
func LOFAR(folder string) (*Station, error) {
	s := &Station{Snapshots: 195000, Carrier: 68359375, Sources: []simulate.Direction{
		{Azimuth: 150, Elevation: 68.9}, {Azimuth: 154, Elevation: 32.6}, {Azimuth: 352.4, Elevation: 35.2},
	}}
	text, err := os.ReadFile(filepath.Join(folder, "measured/lofar_positions.csv"))
	if err != nil {
		return nil, err
	}
	_, rows, _ := strings.Cut(string(text), "\n")
	for row := range strings.FieldsSeq(rows) {
		p := make([]float64, 3)
		if _, err := fmt.Sscanf(row, "%g,%g,%g", &p[0], &p[1], &p[2]); err != nil {
			return nil, fmt.Errorf("the position %q: %w", row, err)
		}
		s.Positions = append(s.Positions, p)
	}
	file, err := os.ReadFile(filepath.Join(folder, "measured/lofar.npy"))
	if err != nil {
		return nil, err
	}
	// After a line of header, the values go down the columns.
	_, body, _ := bytes.Cut(file, []byte("\n"))
	values := make([]complex128, len(s.Positions)*len(s.Positions))
	if _, err := binary.Decode(body, binary.LittleEndian, values); err != nil {
		return nil, fmt.Errorf("lofar.npy: %w", err)
	}
	s.Covariance = mat.NewCDense(len(s.Positions), len(s.Positions), values).T()
	return s, nil
}
