package formats

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"slices"
	"strings"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/text"
)

// ReadPositions reads where an array's sensors are, from text or any binary
// matrix. The file has a row for each sensor with 1, 2 or 3 coordinates, and
// each row of the result has that many. Text may have a header, and a column of
// labels or of sensor numbers, which is left out. Columns named x, y and z are
// taken in that order, with 0 for an earlier one that is absent. A lone row of
// numbers is one coordinate for each sensor. The caller checks the number of sensors.
func ReadPositions(path string) ([][]float64, error) {
	data, err := readPerSensor(path)
	if err != nil {
		return nil, err
	}
	rows, columns := data.Matrix.Dims()
	axes := coordinateColumns(data.Names, columns)
	if !data.Real {
		return nil, inFile(path, errors.New("it holds complex numbers, but positions are real"))
	}
	if len(axes) > 3 {
		return nil, inFile(path, fmt.Errorf("it is %d×%d, but needs a row for each sensor, with 1, 2 or 3 coordinates",
			rows, columns))
	}
	positions := make([][]float64, rows)
	for i := range positions {
		positions[i] = make([]float64, len(axes))
		for axis, j := range axes {
			if j != core.NoColumn {
				positions[i][axis] = real(data.Matrix.At(i, j))
			}
			if !(math.Abs(positions[i][axis]) <= math.MaxFloat64) {
				return nil, inFile(path, fmt.Errorf("sensor %d lacks a finite coordinate %d", i+1, axis+1))
			}
		}
	}
	return positions, nil
}

var axisName = regexp.MustCompile(`(?i)^(?:pos(?:ition)?[ _]?)?([xyz])(?:$|[^a-z])`)

// coordinateColumns lists the columns named x, y and z, or else all of them.
func coordinateColumns(names []string, columns int) (axes []int) {
	for j, name := range names {
		if match := axisName.FindStringSubmatch(name); match != nil {
			axis := int(strings.ToLower(match[1])[0] - 'x')
			for len(axes) <= axis {
				axes = append(axes, core.NoColumn)
			}
			if axes[axis] != core.NoColumn {
				return core.CountTo(columns)
			}
			axes[axis] = j
		}
	}
	if axes == nil {
		return core.CountTo(columns)
	}
	return axes
}

// ReadCalibration reads a complex gain for each sensor, from text or any binary
// matrix: a vector of real or complex numbers, or two real columns. Those are the
// real and imaginary parts, unless a header names the second as a phase with its
// unit, as in "gain,phase (deg)" or "gain_db,phase_rad". No gain is zero, missing
// or infinite. The caller checks the number of sensors.
func ReadCalibration(path string) ([]complex128, error) {
	data, err := readPerSensor(path)
	if err != nil {
		return nil, err
	}
	rows, columns := data.Matrix.Dims()
	if columns > 2 || (columns == 2 && !data.Real) {
		return nil, inFile(path, fmt.Errorf("it is %d×%d, but needs a row for each sensor, with one complex gain",
			rows, columns))
	}
	gainOf, err := gainForm(data.Names)
	if err != nil {
		return nil, inFile(path, err)
	}
	gains := make([]complex128, rows)
	for i := range gains {
		gains[i] = data.Matrix.At(i, 0)
		if columns == 2 {
			gains[i] = complex(real(gains[i]), real(data.Matrix.At(i, 1)))
		}
		if gains[i] = gainOf(gains[i]); gains[i] == 0 || cmplx.IsNaN(gains[i]) || cmplx.IsInf(gains[i]) {
			return nil, inFile(path, fmt.Errorf("the gain of sensor %d is %v, which cannot be divided out", i+1,
				gains[i]))
		}
	}
	return gains, nil
}

// gainForm returns what turns a row's two numbers into a gain, by their headings.
func gainForm(names []string) (func(complex128) complex128, error) {
	has := func(j int, words ...string) bool {
		return j < len(names) && slices.ContainsFunc(words, func(word string) bool {
			return strings.Contains(strings.ToLower(names[j]), word)
		})
	}
	phase := []string{"phase", "phi", "angle", "arg", "deg", "rad", "°"}
	decibels, radians := has(0, "db"), 1.0
	switch {
	case has(0, phase...):
		return nil, errors.New("its first column is a phase: put the magnitude before it")
	case has(1, "deg", "°"):
		radians = math.Pi / 180
	case has(1, "rad"), decibels && len(names) == 1:
	case has(1, phase...), decibels:
		return nil, fmt.Errorf("column %s has no unit: name it phase_deg or phase_rad", core.Quote(names[1]))
	default:
		return func(parts complex128) complex128 { return parts }, nil
	}
	return func(polar complex128) complex128 {
		magnitude := real(polar)
		if decibels {
			magnitude = math.Pow(10, magnitude/20)
		}
		return cmplx.Rect(magnitude, imag(polar)*radians)
	}, nil
}

// readPerSensor reads a small matrix with a row for each sensor.
func readPerSensor(path string) (*Data, error) {
	o := Options{Layout: Sensors, TrustShape: true, TimeColumn: core.None}
	data, err := Read(path, o)
	if errors.Is(err, text.ErrOneNumberOrTwo) {
		// Whole coordinates such as 0,1 are far likelier than one with a decimal comma.
		o.Delimiter = ","
		data, err = Read(path, o)
	}
	return data, err
}
