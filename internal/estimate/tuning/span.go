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
