package plot

import (
	"cmp"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// screened is a matrix whose outliers read as missing.
type screened struct {
	mat.CMatrix
	outliers []int
}

func (s screened) At(row, column int) complex128 {
	if _, found := slices.BinarySearch(s.outliers, row); found {
		return cmplx.NaN()
	}
	return s.CMatrix.At(row, column)
}

// kept returns the data without its outliers, which would swamp any picture.
func (e Estimate) kept() mat.CMatrix {
	if len(e.Result.Outliers) == 0 {
		return e.Data
	}
	return screened{e.Data, e.Result.Outliers}
}

// trendTerms counts the terms of the polynomial that was fitted, whether it was asked for or not.
func (e Estimate) trendTerms() int {
	if e.Result.TrendDegree > 0 {
		return max(e.Settings.TrendTerms, e.Result.TrendDegree+1)
	}
	return e.Settings.TrendTerms
}

// positionOf returns the row of the result's signal that belongs to a row of the data.
func (e Estimate) positionOf(row int) int {
	if e.Settings.Indices != nil {
		return e.Settings.Indices[row]
	}
	return row
}

// sample is a row that the estimate used. Its time counts from where the phases do.
type sample struct {
	row  int
	time float64
}

// samples returns the rows that were used, in order of time.
func (e Estimate) samples() (used []sample) {
	data, times, epoch := e.kept(), e.Settings.Times, 0.0
	if times != nil {
		epoch = slices.Min(times)
	}
	rows, columns := data.Dims()
	for row := range rows {
		observed := true
		for j := 0; j < columns && observed; j++ {
			observed = !cmplx.IsNaN(data.At(row, j))
		}
		switch {
		case observed && times != nil:
			used = append(used, sample{row, times[row] - epoch})
		case observed:
			used = append(used, sample{row, float64(e.positionOf(row)) / e.rate()})
		}
	}
	slices.SortStableFunc(used, func(a, b sample) int { return cmp.Compare(a.time, b.time) })
	return used
}
