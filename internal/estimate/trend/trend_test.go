package trend_test

import (
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/gridless-dsp/gridless/internal/estimate/trend"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

func TestPolynomialsAreOrthonormalAndExtrapolate(t *testing.T) {
	times := simulate.UnevenTimes(simulate.NewRand(1), 60, 2000)
	floats.AddConst(-1000, times)
	for _, terms := range []int{4, trend.MaxTerms} {
		p := trend.NewPolynomials(times, terms)
		cubic := func(t float64) complex128 { return complex(1+t/100-t*t*t/1e8, t*t/1e6) }
		var values, shares []complex128
		for _, time := range times {
			values = append(values, cubic(time))
		}
		columns := slices.Collect(slices.Chunk(p.Columns(0), len(times)))
		for i, a := range columns {
			for j, b := range columns[:i+1] {
				if want := 1 - min(1, float64(i-j)); cmplx.Abs(cmplxs.Dot(a, b)-complex(want, 0)) > 1e-12 {
					t.Errorf("polynomials %d and %d have the product %v", i, j, cmplxs.Dot(a, b))
				}
			}
			shares = append(shares, cmplxs.Dot(a, values))
		}
		for _, time := range []float64{-1050, 3.7, 1050} {
			if got := p.At(time, shares); cmplx.Abs(got-cubic(time)) > 1e-8 {
				t.Errorf("%d terms give %v at %v, want %v", terms, got, time, cubic(time))
			}
		}
	}
}

func TestOffsetsGiveGroupsLevelsWhoseMeanIsZero(t *testing.T) {
	groups := []int{2, 0, 0, 3, 2, 0} // group 1 has no samples
	o := trend.NewOffsets(groups, 4)
	if o.Len() != 2 {
		t.Fatalf("three groups have %d columns", o.Len())
	}
	// Group 0 is 6 above the first sample's, and group 3 is 12 below: their mean is 1.
	c, columns := []complex128{6, -12}, o.Columns()
	for i, want := range []complex128{-1, 5, 5, -13, -1, 5} {
		fitted := c[0]*columns[i] + c[1]*columns[len(groups)+i]
		if cmplx.Abs(fitted-want) > 1e-12 || cmplx.Abs(o.At(groups[i], c)-want) > 1e-12 {
			t.Errorf("sample %d has %v by the columns and %v by its group, want %v", i, fitted, o.At(groups[i], c),
				want)
		}
	}
}
