// Package tuning holds the values that steer the default estimator. Each comment says what the value trades, and
// ends with how it was chosen:
//
//   - derived: it follows from a formula, or from double precision;
//   - budget: it bounds time or memory, and ordinary data stays well inside it;
//   - convention: a usual statistical level;
//   - trial: set by trial on simulated scenes. It works there, and no sweep shows it to be the best.
//
// After changing one, run `ram-bench accuracy`. Distances are in Fourier bins.
package tuning

// Sizes at which the search changes its ways.
const (
	// MaxLines bounds the cubic cost of a fit. Budget.
	MaxLines = 1000
	// LongRecord is the number of samples from which lines are added many at a time, and the noise floor is
	// measured locally. Fewer would leave the floor under four bands of real data. Derived.
	LongRecord = 256
	// FewSamples is the number up to which a search can afford to look far ahead. More finds more crowded spectra,
	// and slows every noisy record of that size. Trial.
	FewSamples = 64
	// ShortScan is the largest scan, in cells, for the searches that repeat it hundreds of times. Budget.
	ShortScan = 4096
	// ManySnapshots is the number past which restarts cost much and add little. Trial.
	ManySnapshots = 16
)

// Least squares.
const (
	// ExactShare is the share of the data's energy below which a residual counts as zero. Lower finds weaker lines
	// in noiseless data, and soon takes rounding error for lines. Derived.
	ExactShare = 1e-14
	// RefineShare is the share below which the normal equations' error shows in the residual. Derived.
	RefineShare = 1e-12
	// LeastPivot is the share of an atom's energy that must lie outside the span of the others. Lower resolves
	// closer lines, with amplitudes that have fewer than six digits. Derived.
	LeastPivot = 1e-10
	// Reach is the longest step. Longer ones converge sooner, and jump to a sidelobe. Derived: half the main lobe.
	Reach = 0.5
	// TinyStep is the step after which the last Fisher matrix, the costly part, still serves. Trial.
	TinyStep = 1e-3
	// CollapseFactor is how many times its usual steps a fit may take while each halves the residual. Budget.
	CollapseFactor = 10
)

// Effort says when a fit stops: after so many steps, or when the next would remove less than so many variances.
// Lines that do not suit the data crawl, and their fit also stops at a step that removes under a share of the residual.
type Effort struct {
	Steps       int
	Gain, Crawl float64
}

// Rough ranks candidates, Loose settles the one that is kept, and Tight makes the answer. Less effort is faster,
// and misranks close pairs, which converge slowly. Trial; Tight leaves a thousandth of a standard error.
var (
	Rough = Effort{8, 0.3, 1e-3}
	Loose = Effort{20, 0.05, 5e-5}
	Tight = Effort{100, 1e-6, 0}
)

// MergingCrawl replaces Crawl while two lines are within CancellingGap. Higher gives up sooner on a pair that only
// describes one unsteady line, and leaves more of a true one to the last fit. Trial.
const MergingCrawl = 0.01

// Close lines.
const (
	// Resolved is the number of standard errors that a line's amplitude, and its distance from its neighbour, must
	// exceed. More merges true pairs. Convention.
	Resolved = 2
	// BeyondDoubt is the number from which no neighbour is tried in a line's place. Fewer saves fits, and keeps
	// lines that a neighbour could stand in for. Trial.
	BeyondDoubt = 6
	// CancellingGap is the distance, and CancellingExcess the ratio of two lines' own energies to that of their
	// sum, past which an unresolved pair describes one line whose amplitude varies. Stricter values merge true
	// pairs of opposite phase. Trial.
	CancellingGap, CancellingExcess = 0.05, 25
	// AbsurdExcess is the ratio past which that holds whatever the standard errors say. Trial.
	AbsurdExcess = 400
	// CancellingShare is the ratio of one line's energy to that of all the data past which it gets a warning. Two
	// equal lines of opposite phase reach it a seventh of a bin apart. Convention.
	CancellingShare = 16
	// CloseBy is the distance within which lines affect each other strongly, and so are added one at a time.
	// Derived: the main lobe and half of the first sidelobe.
	CloseBy = 1.5
	// AliasMargin, in variances, is the extra residual at which a rival is under 0.1% as likely. Convention.
	AliasMargin = 14
	// AliasSidelobe is the height from which a sidelobe is worth a warning. Trial.
	AliasSidelobe = 0.8
	// AliasTrials is the most lines whose aliases are fitted. Budget.
	AliasTrials = 16
)

// The search.
const (
	// Choices is how many peaks, splits or removals are tried at each step. Time grows in proportion. Trial.
	Choices = 2
	// Lookahead is how many lines are added past the last significant one, and FarLookahead the same where a
	// missed line could hide the others. Time grows in proportion. Trial.
	Lookahead, FarLookahead = 2, 4
	// Cycles limits how often the search goes through all its moves. Budget.
	Cycles = 16
	// Rounds limits the sweeps of a short record, and LongRounds the batches of a long one. Budget.
	Rounds, LongRounds = 4, 40
	// Lenient is the share of the test's threshold at which a change is worth a fit, since the scores that suggest
	// one understate its gain. Lower misses fewer lines, and fits more in vain. Trial.
	Lenient = 0.7
	// Quiet is the share of the threshold that no peak may reach, and QuietSplit that which no split may, for a short
	// record's sweep to be skipped. The highest peak of noise is at about half. Higher skips more. Trial.
	Quiet, QuietSplit = 0.8, 0.6
	// BatchPeaks is the most peaks added at once, and BatchRange the ratio of the highest to the lowest. Larger
	// batches need fewer rounds, and take in more sidelobes. Trial.
	BatchPeaks, BatchRange = 1000, 100
	// ReliableSidelobe is the highest sidelobe at which a long record's search needs no second opinion from W = I.
	// Higher saves RAM's costliest pass, and keeps more aliases. Trial.
	ReliableSidelobe = 0.25
	// ExplainedShare is the share of the energy that a fit may leave and still be taken to have all the strong
	// lines. Lower searches on in more noisy records. Trial.
	ExplainedShare = 0.02
	// CrowdShare is the share of the identifiable lines that a search of crowded data goes up to. Higher finds
	// more lines, and soon fits anything. Trial.
	CrowdShare = 0.84
	// ExchangeDepth lines are removed and added again, at most ExchangeCycles times. Trial.
	ExchangeDepth, ExchangeCycles = 6, 2
	// OverfitShare is the share of the identifiable lines that is added, OverfitSpacing apart, to uncover lines
	// that mask each other. More uncovers more, at a cubic cost. Trial.
	OverfitShare, OverfitSpacing = 0.6, 0.6
	// Dispersed is the dispersion of the periodogram, in standard deviations, that suggests masked lines in a
	// short record; VeryDispersed, where a false alarm costs more. Convention.
	Dispersed, VeryDispersed = 2, 4
)

// RAM inside the default method.
const (
	// LeastEta is the smallest η, relative to the data's norm, for passes from W = I, and LeastReweightedEta for
	// those from the search's weight. A closer fit needs many small atoms, which the test drops again. Trial.
	LeastEta, LeastReweightedEta = 0.02, 1e-4
	// RestartPasses loose passes, at an η of RestartEta times the norm, give a crowded search new starts. More
	// passes, or tighter ones, recover more crowded spectra, and slow every short noisy record. Trial.
	RestartPasses, RestartEta           = 4, 0.03
	RestartTolerance, RestartIterations = 1e-2, 200
)

// The noise floor of a long record.
const (
	// BandValues is the number of the periodogram's values in a band, and twice that from four times LongRecord.
	// More gives a steadier floor, which follows a resonance less closely. Trial.
	BandValues = 32
	// UnevenChance is the chance that white noise is taken for coloured. Higher costs sensitivity in more white
	// records. Convention.
	UnevenChance = 1e-4
)
