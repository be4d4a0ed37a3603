package array

import (
	"context"
	"testing"

	"github.com/gridless-dsp/gridless/internal/model"
)

func TestOnlyALargeArraysScansGiveUp(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for sensors, stops := range map[int]bool{9: false, 100: true} {
		positions, _ := Circle(sensors, float64(sensors)/12)
		g, _ := New(positions)
		m, err := NewModel(g)
		if err != nil {
			t.Fatal(err)
		}
		m.StopWith(ctx)
		s, atom := m.newScanner(nil), make([]complex128, sensors)
		s.Atom(atom, model.Point{0.3, 0.2})
		s.Load(atom)
		peaks := len(s.Peaks(nil, 0))
		// A stopped scan must never understate the highest ratio, which is the number of sensors here.
		if top := s.Scan(atom, s.cost, nil)[0].Height; (peaks == 0) != stops || top < 0.999*float64(sensors) {
			t.Errorf("%d sensors: got %d peaks, and the ratio %g", sensors, peaks, top)
		}
	}
}
