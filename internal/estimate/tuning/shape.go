package tuning

// Lines that decay or drift.
const (
	// ParamChance is the chance, as a share of the false-alarm rate, that a steady line is given a decay, and the same
	// for a drift. At the default rate that is one record of ten lines in a hundred. Convention.
	ParamChance = 0.05
	// WideShare is the share of that threshold that the decay of a wide line is charged. It adds about a tenth to
	// the false alarms. Derived.
	WideShare = 0.4
	// LenientShape is the share of a parameter's threshold at which its score test is worth a fit. Lower misses fewer
	// weak decays, and slows more steady records: at a half, one line in 35. Trial.
	LenientShape = 0.5
	// FlexibleValues bounds the samples times the optional parameters, past LeastParams of those. It keeps their
	// columns within about a gigabyte. Budget.
	FlexibleValues, LeastParams = 1 << 22, 8
	// Reshapes limits how often a search goes on from a short-lived line or a merger, and Mergers how many of those
	// are tried each time. Budget.
	Reshapes, Mergers = 24, 4
	// SweepShare is how much of the usual height a wide sweep needs to be worth a fit. One over 20 bins reaches about
	// half, against the floor that it raises itself. Trial.
	SweepShare = 0.35
	// BriefSamples is the number of samples in one e-fold below which lines may be another's sidelobes. Trial.
	BriefSamples = 32
	// LastReshape is the share of the budget for work after which not even a plain short-lived line is tried. Budget.
	LastReshape = 4
	// MostModes is the longest run that is fitted again as decaying modes. Longer ones seldom are. Budget.
	MostModes = 8
	// LeastQ is that below which a real line may be a pulse: a fifth of its amplitude is left after one cycle. Smooth
	// bumps are fitted with a Q of up to about 1.5. Trial.
	LeastQ = 2
	// RunGap is the distance within which neighbours may describe one tone. A tone that is on for half the record has
	// sidebands two bins apart. Derived.
	RunGap = 3
	// LeastRun is the fewest steady lines that are taken for one tone's envelope; any two equal ones would look like
	// it. Derived.
	LeastRun = 3
	// LevelEnvelope is the unevenness below which a run is one tone. PureModulation bounds instead the unevenness times
	// the share of the beating that is of the other kind, amplitude or phase. Higher marks more envelopes, and more
	// true multiplets. Trial.
	LevelEnvelope, PureModulation = 0.12, 0.02
	// Tail is the share of the main line's energy below which a run's weakest line shows that it tails off, as
	// sidebands do. Such a run may be TailFactor times as uneven, and steady lines of like strength less by its
	// square. Trial.
	Tail, TailFactor = 0.08, 1.4
)
