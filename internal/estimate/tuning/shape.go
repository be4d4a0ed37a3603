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
	// MostModes is the longest run that is fitted again as decaying modes. Longer ones seldom are. Budget.
	MostModes = 8
	// RunGap is the distance within which neighbours may describe one tone. A tone that is on for half the record has
	// sidebands two bins apart. Derived.
	RunGap = 3
	// LeastRun is the fewest lines that are taken for one tone's envelope; any two equal ones would look like it.
	// Derived. ModulationShare is how much of their beating may be of the other kind, amplitude or phase; four
	// lines may have twice that, and more three times. Higher marks
	// more envelopes, and more true triplets. Trial.
	LeastRun, ModulationShare = 3, 0.15
)
