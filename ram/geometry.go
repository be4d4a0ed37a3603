package ram

import (
	"fmt"
	"math"

	"github.com/gridless-dsp/gridless/internal/model"
	"github.com/gridless-dsp/gridless/internal/model/grid"
)

// geometry is the atoms on the observed rows: those that the search fits, and those that RAM chooses from.
type geometry struct {
	search, dictionary model.Dictionary
}

func (e *estimator) newGeometry() (geometry, error) {
	if e.Times != nil {
		return e.scatteredGeometry()
	}
	if e.HasPositions() {
		return e.sensorGeometry()
	}
	if !e.isArray {
		e.result.Band = e.gridBand()
	}
	tones := grid.New(e.length, e.indices)
	return geometry{tones, tones}, nil
}

// timeOf returns the time of a row of the caller's matrix, in the model's unit.
func (e *estimator) timeOf(row int) float64 {
	if e.Times != nil {
		return e.Times[row] - e.epoch
	}
	return float64(position(e.Indices, row))
}

// gridBand returns the range of frequencies in which lines are sought on a grid.
func (e *estimator) gridBand() [2]float64 {
	whole := [2]float64{-e.Rate / 2, e.Rate / 2}
	if e.real {
		whole[0] = 0
	}
	if e.Band == [2]float64{} {
		return whole
	}
	return [2]float64{max(whole[0], e.Band[0]), min(whole[1], e.Band[1])}
}

// checkFrequencies returns an error unless the band and the known lines suit the samples.
func (e *estimator) checkFrequencies() error {
	least, most := -e.Rate/2, e.Rate/2
	if e.Times != nil {
		least, most = math.Inf(-1), math.Inf(1)
	}
	if e.real {
		least = 0
	}
	if e.Band != [2]float64{} && (e.Band[0] >= most || e.Band[1] <= least) {
		return fmt.Errorf("ram: the band is %g to %g, but these samples hold only frequencies from %g to %g; "+
			"check the band's unit and the rate", e.Band[0], e.Band[1], least, most)
	}
	for _, f := range e.Known {
		if f < least || f > most {
			return fmt.Errorf("ram: the known frequency %g is outside %g to %g, which these samples hold; "+
				"check its unit and the rate, or give its alias", f, least, most)
		}
	}
	return nil
}
