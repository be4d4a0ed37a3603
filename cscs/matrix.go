package cscs

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Matrix is a sparse matrix in compressed sparse column form, as in SciPy's csc_matrix: column j
// has Values[k] in row RowIndex[k], for k from ColStart[j] up to ColStart[j+1]. The rows of a
// column may come in any order, and repeated entries add up.
type Matrix struct {
	Rows, Cols int
	ColStart   []int // Cols+1 offsets, from 0 to len(Values)
	RowIndex   []int
	Values     []float64
}

// Entry is one entry of a sparse matrix.
type Entry struct {
	Row, Col int
	Value    float64
}

// NewMatrix builds a matrix from entries in any order. Repeated entries add up.
func NewMatrix(rows, cols int, entries []Entry) (*Matrix, error) {
	if err := checkShape("matrix", rows, cols); err != nil {
		return nil, err
	}
	for k, e := range entries {
		if e.Row < 0 || e.Row >= rows || e.Col < 0 || e.Col >= cols {
			return nil, invalid("entries", "entry %d, at (%d, %d), is outside the %d×%d matrix", k, e.Row, e.Col,
				rows, cols)
		}
	}
	// A counting sort by column, since programs have millions of entries.
	next := make([]int, cols+1)
	for _, e := range entries {
		next[e.Col+1]++
	}
	for j := range cols {
		next[j+1] += next[j]
	}
	sorted := make([]Entry, len(entries))
	for _, e := range entries {
		sorted[next[e.Col]] = e
		next[e.Col]++
	}
	m := &Matrix{
		Rows: rows, Cols: cols, ColStart: make([]int, cols+1),
		RowIndex: make([]int, 0, len(entries)), Values: make([]float64, 0, len(entries)),
	}
	start := 0
	for j, end := range next[:cols] {
		column := sorted[start:end]
		slices.SortStableFunc(column, func(a, b Entry) int { return cmp.Compare(a.Row, b.Row) })
		for k, e := range column {
			if k > 0 && e.Row == column[k-1].Row {
				m.Values[len(m.Values)-1] += e.Value
			} else {
				m.RowIndex, m.Values = append(m.RowIndex, e.Row), append(m.Values, e.Value)
			}
		}
		m.ColStart[j+1], start = len(m.Values), end
	}
	return m, nil
}

// FromDense returns the nonzero entries of a.
func FromDense(a mat.Matrix) *Matrix {
	rows, cols := a.Dims()
	return compress(a, rows, cols, func(int) int { return rows })
}

// UpperTriangle returns the nonzero entries of a on and above the diagonal, as [Problem.P] wants them.
func UpperTriangle(a mat.Symmetric) *Matrix {
	n := a.SymmetricDim()
	return compress(a, n, n, func(j int) int { return j + 1 })
}

// compress keeps the nonzero entries among the first height(j) of each column j.
func compress(a mat.Matrix, rows, cols int, height func(j int) int) *Matrix {
	m := &Matrix{Rows: rows, Cols: cols, ColStart: make([]int, cols+1)}
	for j := range cols {
		for i := range height(j) {
			if v := a.At(i, j); v != 0 {
				m.RowIndex = append(m.RowIndex, i)
				m.Values = append(m.Values, v)
			}
		}
		m.ColStart[j+1] = len(m.Values)
	}
	return m
}

func checkShape(field string, rows, cols int) error {
	if rows < 1 || cols < 1 || rows > maxCount || cols > maxCount {
		return invalid(field, "is %d×%d; each dimension must be from 1 to %d", rows, cols, maxCount)
	}
	return nil
}

func (m *Matrix) validate(field string) error {
	if err := checkShape(field, m.Rows, m.Cols); err != nil {
		return err
	}
	switch {
	case len(m.ColStart) != m.Cols+1:
		return invalid(field, "ColStart has length %d; %d columns need %d", len(m.ColStart), m.Cols, m.Cols+1)
	case len(m.RowIndex) != len(m.Values):
		return invalid(field, "RowIndex has length %d but Values has %d", len(m.RowIndex), len(m.Values))
	case m.ColStart[0] != 0 || m.ColStart[m.Cols] != len(m.Values) || !slices.IsSorted(m.ColStart):
		return invalid(field, "ColStart must rise from 0 to the number of values, %d", len(m.Values))
	}
	for j := range m.Cols {
		for k := m.ColStart[j]; k < m.ColStart[j+1]; k++ {
			i := m.RowIndex[k]
			if i < 0 || i >= m.Rows {
				return invalid(field, "column %d has an entry in row %d, outside its %d rows", j, i, m.Rows)
			}
			if !isFinite(m.Values[k]) {
				return invalid(field, "entry (%d, %d) is %v", i, j, m.Values[k])
			}
		}
	}
	return nil
}
