package modeltest

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/model"
)

// Reduce returns a square F with FFᴴ = YYᴴ, a column at a time. Y must have full row rank.
func Reduce(y *mat.CDense) []complex128 {
	rows, snapshots := y.Dims()
	columns, root := model.Snapshots(nil, y), make([]complex128, rows*rows)
	// This is the conjugate of YYᴴ, so its upper factor is the transpose of F.
	dense.AddGram(root, 1, columns, columns, snapshots, rows)
	dense.Cholesky(root, rows)
	for i := range rows {
		clear(root[i*rows:][:i])
	}
	return root
}
