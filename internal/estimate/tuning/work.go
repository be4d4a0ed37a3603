package tuning

// Large fits.
const (
	// ManyLines is the number past which a fit goes in blocks. Below it, whole matrices cost about a millisecond a
	// step, and take fewer steps. From ManySamples samples, that is ManyMovingLines if some decay or drift, since
	// each of those costs a sum over the samples for every line of its block. Trial.
	ManyLines, ManyMovingLines, ManySamples = 48, 5, 2048
	// BlockLines is the most lines in a block, and BlockGap the distance at which one may end sooner. Lines that far
	// apart overlap by at most 5%. Larger blocks need fewer iterations, at a cubic cost. Trial.
	BlockLines, BlockGap = 32, 6
	// MostCoupling bounds the atoms times the missing share of the samples, over the samples. Twice its root is about
	// the factor by which a step in blocks shrinks the error. Derived.
	MostCoupling = 0.08
	// IterationGain is the energy, in variances, that iteration may leave to be removed. It moves the lines by a
	// tenth of a standard error in all. Convention.
	IterationGain = 0.01
	// Work is the budget, in passes over a sample, after which a search makes only plainly needed changes, and tries
	// none on its own first. It is about a third of a second, and at least LeastPasses over the record. Budget.
	Work, LeastPasses = 1 << 26, 600
	// Plain is the ratio of a score to its threshold from which a change is plainly needed. Lower makes more changes
	// that the next pruning undoes. Trial.
	Plain = 3
	// Retry is how much higher a score must be than when its change failed, for that to be tried again. Trial.
	Retry = 1.5
	// CheckedAtoms is the most atoms that RAM checks in the default method. Its steps are cubic in them. Budget.
	// In a long record they are fewer, to keep the samples times the atoms within CheckedValues, but at least
	// LeastChecked.
	CheckedAtoms, CheckedValues, LeastChecked = 160, 1 << 23, 48
)
