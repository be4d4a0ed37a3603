package track

import (
	"math"
	"slices"
)

// assign gives each row of a matrix of finite costs a column of its own, so that their sum is least. There must be as
// many columns as rows, or more.
//
// The rows join one at a time, each along the cheapest chain of exchanges that ends in a free column. Prices on the
// rows and the columns keep every cost in that search from being negative. This is the shortest augmenting path method,
// as in D. Crouse, IEEE Trans. Aerospace and Electronic Systems 52(4), 2016.
func assign(costs [][]float64, columns int) (columnOf []int) {
	columnOf = make([]int, len(costs))
	rowOf := slices.Repeat([]int{-1}, columns)
	rowPrices, columnPrices := make([]float64, len(costs)), make([]float64, columns)
	distances, from, reached := make([]float64, columns), make([]int, columns), make([]bool, columns)
	for joining := range costs {
		for j := range columns {
			distances[j], reached[j] = math.Inf(1), false
		}
		end, length := -1, 0.0
		for row := joining; row >= 0; row = rowOf[end] {
			end = -1
			for j, cost := range costs[row] {
				if reached[j] {
					continue
				}
				if distance := length + cost - rowPrices[row] - columnPrices[j]; distance < distances[j] {
					distances[j], from[j] = distance, row
				}
				// Of columns that are equally near, a free one ends the search soonest.
				if end < 0 || distances[j] < distances[end] || distances[j] == distances[end] && rowOf[j] < 0 {
					end = j
				}
			}
			length, reached[end] = distances[end], true
		}
		rowPrices[joining] += length
		for j, row := range rowOf {
			if reached[j] && row >= 0 {
				rowPrices[row] += length - distances[j]
				columnPrices[j] -= length - distances[j]
			}
		}
		for row := -1; row != joining; {
			row = from[end]
			rowOf[end] = row
			columnOf[row], end = end, columnOf[row]
		}
	}
	return columnOf
}
