package tuning

// Atoms that a fit's lines nearly span.
const (
	// SpannedShare is the share of an atom's energy inside that span from which it is tried in each line's place.
	// Lower escapes more local minima, and slows more small arrays. Trial.
	SpannedShare = 0.7
	// SubstituteLoss is the ratio of residuals up to which lines are then removed from such a fit. Trial.
	SubstituteLoss = 1.5
	// SubstitutedLines is the most lines for which that is done, since each trial is a fit for each line. Budget.
	SubstitutedLines = 12
)

// Coherent pairs.
const (
	// Coherent is the squared correlation of two lines' amplitudes from which they are sought again as a pair. Lower
	// does that for more sources that are only close. Trial.
	Coherent = 0.4
	// PairedPoints is the most points whose pairs are all ranked, and PairsTried how many are then fitted. Budget.
	PairedPoints, PairsTried = 600, 4
	// PairedLines is the most lines among which all that are coherent with the pair are dropped with it. Trial.
	PairedLines = 5
)
