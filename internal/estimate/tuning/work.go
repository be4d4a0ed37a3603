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
	// FoldedSamples is the number from which a fit goes in blocks even if a sidelobe is high. Blocks then follow that
	// sidelobe's aliases only, and fewer samples seldom hold enough lines to need them. Budget.
	FoldedSamples = 8192
	// MostCoupling bounds the atoms times the missing share of the samples, over the samples. Twice its root is about
	// the factor by which a step in blocks shrinks the error. Derived.
	MostCoupling = 0.08
	// IterationGain is the energy, in variances, that iteration may leave to be removed. It moves the lines by a
	// tenth of a standard error in all. Convention.
	IterationGain = 0.01
	// Work is the budget after which a search makes only plainly needed changes, and tries none on its own first. It
	// is about half a second, and at least LeastWork for each value. Budget.
	Work, LeastWork = 500e6, 2500
	// HastyWork, and HastyShare of LeastWork for each value, is what a search for tones may take before its peaks are
	// tried as wide lines. Records of a few dozen clean lines are done by then. Budget.
	HastyWork, HastyShare = 8e6, 0.2
	// LastRound is the multiple of the budget after which a search adds no more batches of lines. Budget.
	LastRound = 6
	// LeastSteps is what a fit may still take when the budget is far exceeded. Lines that suit the data converge in as
	// many, and the others crawl. Trial.
	LeastSteps = 3
	// ManyValues is the number from which RAM does not check the lines where the floor is HumpHeight times its median.
	// Budget.
	ManyValues, HumpHeight = 1 << 15, 100
	// HeadSamples is the part of a far longer record on which its noise is fitted first. Trial.
	HeadSamples = 1 << 14
	// SpareLines is how many more than twice the lines that are asked for a search may hold. Lines that are left out
	// count as noise, and near ones pull on the rest. Trial.
	SpareLines = 16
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
