package ram

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model/array"
)

// HasPositions reports whether Positions or Circle places the sensors, in place of a line's grid.
func (s *Settings) HasPositions() bool { return s != nil && (s.Positions != nil || s.Circle != 0) }

// validateSensors checks the settings that say where an array's sensors are.
func (s *Settings) validateSensors() error {
	for name, value := range map[string]float64{"circle's radius": s.Circle, "carrier": s.Carrier, "speed": s.Speed} {
		if !(value >= 0 && isFinite(value)) {
			return fmt.Errorf("ram: the %s is %g; it must be positive and finite", name, value)
		}
	}
	switch {
	case !s.HasPositions():
	case s.Positions != nil && s.Circle != 0:
		return errors.New("ram: both positions and a circle place the sensors; keep one")
	case s.Indices != nil || s.Length != 0 || s.Spacing != 0:
		return errors.New("ram: positions or a circle place the sensors, so they take no indices, length or spacing")
	case s.TrendTerms > 0:
		return errors.New("ram: a trend runs along a line's grid, so it cannot go with positions or a circle")
	}
	return nil
}

// checkSensors returns an error unless the settings place so many sensors, or leave them on a line's grid.
func (s *Settings) checkSensors(sensors int) error {
	if !s.HasPositions() {
		if s.Carrier != 0 || s.Speed != 0 {
			return badSettings(errors.New("ram: a carrier and a speed turn metres into wavelengths; " +
				"give the sensors' positions too"))
		}
		return nil
	}
	_, err := s.place(sensors)
	return err
}

// place returns the positions of so many sensors, in the caller's unit.
func (s *Settings) place(sensors int) (positions [][]float64, err error) {
	switch positions = s.Positions; {
	case sensors > maxSensors:
		return nil, fmt.Errorf("ram: the data has %d rows, but at most %d sensors can have positions; "+
			"if its rows are instants, transpose it", sensors, maxSensors)
	case s.Circle != 0:
		positions, err = array.Circle(sensors, s.Circle)
	case len(positions) != sensors:
		return nil, fmt.Errorf("ram: there are %d positions but the data has %d sensors; give one position a sensor",
			len(positions), sensors)
	}
	if err == nil {
		_, err = array.New(positions)
	}
	if err != nil {
		return nil, fmt.Errorf("ram: %w", err)
	}
	return positions, nil
}

const (
	// maxSensors bounds the cost of the distances and the differences of all pairs, which is quadratic.
	maxSensors = 4096
	// flatness is how near to a line or a plane, in wavelengths, sensors count as in it. That is 2° of phase, which
	// is less than a calibration leaves; told apart by so little, the sides of the plane would be a matter of chance.
	flatness = 0.005
)

// inWavelengths returns the positions of all the rows in wavelengths.
func (s *Settings) inWavelengths(sensors int) ([][]float64, error) {
	if s.Speed != 0 && s.Carrier == 0 {
		return nil, badSettings(errors.New("ram: a speed needs a carrier, or a sound recording, " +
			"which is real data with a rate"))
	}
	given, err := s.place(sensors)
	if err != nil || s.Carrier == 0 {
		return given, err
	}
	positions := make([][]float64, len(given))
	for m, p := range given {
		for _, x := range p {
			positions[m] = append(positions[m], x*s.Carrier/cmp.Or(s.Speed, array.SpeedOfLight))
		}
	}
	return positions, nil
}

// metres returns the caller's unit of length in a wavelength, which is 1 unless the positions come with a carrier.
func (s *Settings) metres() float64 {
	if s.Carrier == 0 {
		return 1
	}
	return cmp.Or(s.Speed, array.SpeedOfLight) / s.Carrier
}

// placeSensors sets the model of plane waves at the observed sensors.
func (e *estimator) placeSensors() error {
	var err error
	if e.wavelengths, err = e.inWavelengths(e.length); err != nil {
		return err
	}
	g, err := array.New(vec.Pick(e.wavelengths, e.rows))
	if err == nil {
		e.sensors, err = array.NewModel(g.Flattened(flatness * min(1, g.Aperture)))
	}
	if err != nil {
		return fmt.Errorf("ram: %w; positions are in metres with a carrier, "+
			"and otherwise in wavelengths", err)
	}
	e.warnAboutSharedPlaces(e.rows, g)
	if len(e.rows) < e.length {
		if whole, _ := array.New(e.wavelengths); whole.Flattened(flatness).Shape > e.sensors.Geometry.Shape {
			e.warn(WarnMirrorImages,
				"the sensors that have data lie in a line or a plane, so they cannot tell its sides apart")
		}
	}
	e.indices = nil
	return nil
}

// warnAboutSharedPlaces names two of some rows that are in one place, since that may be a slip in the positions.
func (e *estimator) warnAboutSharedPlaces(rows []int, g *array.Geometry) {
	if pair := g.Shared; pair[0] > 0 {
		e.warn(WarnSharedPlace, "sensors %d and %d are in the same place, as in a virtual array; "+
			"if they should not be, check the positions", rows[pair[0]-1]+1, rows[pair[1]-1]+1)
	}
}
