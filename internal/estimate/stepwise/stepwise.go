// Package stepwise chooses the size of a model by adding terms and removing them again: the floating search of
// P. Pudil, J. Novovičová and J. Kittler, Pattern Recognition Letters 15(11), 1994.
package stepwise

import "context"

// Moves are the steps of a search among models of type T, in which the zero T means none.
type Moves[T comparable] interface {
	Size(T) int
	// Grow and Shrink return the best model with one term more or fewer. They offer what they find to the Record.
	Grow(context.Context, T) T
	Shrink(context.Context, T) T
}

// Record holds the best model so far.
type Record[T comparable] struct {
	Best T
	// Score is the best model's; lower is better. Improvements counts its clear falls.
	Score        float64
	Improvements int

	shrunk T // the last best model from which terms were removed
}

// Offer keeps a model if it is the best so far, and reports whether it is better by the given margin.
func (r *Record[T]) Offer(x T, score, margin float64) bool {
	if score >= r.Score {
		return false
	}
	clear := score < r.Score-margin
	if r.Best, r.Score = x, score; clear {
		r.Improvements++
	}
	return clear
}

// Sweep adds terms to the best model, past the last significant one, since a term may not stand out until others
// are in. It then takes them away again, which replaces wrong terms, and repeats this while that improves the best.
func (r *Record[T]) Sweep(ctx context.Context, m Moves[T], rounds int, target func() int) {
	for range rounds {
		top := Grow(ctx, m, r.Best, target)
		before := r.Improvements
		r.Shrink(ctx, m, top, 0)
		if r.Best != r.shrunk {
			r.Shrink(ctx, m, r.Best, 0)
		}
		if r.Improvements == before {
			return
		}
	}
}

// Grow adds terms up to a size that may change on the way, and returns the last model.
func Grow[T comparable](ctx context.Context, m Moves[T], x T, target func() int) T {
	var none T
	for m.Size(x) < target() && ctx.Err() == nil {
		next := m.Grow(ctx, x)
		if next == none {
			break
		}
		x = next
	}
	return x
}

// Shrink removes terms, and returns the last model. It stops after depth terms or, if that is 0, below the best
// model's size.
func (r *Record[T]) Shrink(ctx context.Context, m Moves[T], x T, depth int) T {
	var none T
	for removed := 0; m.Size(x) > 0 && ctx.Err() == nil; removed++ {
		if depth > 0 && removed == depth || depth == 0 && m.Size(x) < m.Size(r.Best) {
			break
		}
		if x == r.Best {
			r.shrunk = x
		}
		next := m.Shrink(ctx, x)
		if next == none {
			break
		}
		x = next
	}
	return x
}
