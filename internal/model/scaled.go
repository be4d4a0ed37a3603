package model

// Tones is a model of steady tones in time, over which an atomic norm can be minimised.
type Tones interface {
	Series
	Dictionary
}

// Scalable is a model of tones whose samples can be weighted, as by the inverses of their errors.
type Scalable interface {
	Tones
	// Scaled returns the model whose atoms are this one's, with row m multiplied by scales[m]. It keeps the scales,
	// whose mean square must be 1, so that an atom's squared norm is still M. Its W has order M, even on a grid.
	Scaled(scales []float64) Tones
}
