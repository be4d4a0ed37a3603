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
	// MostModes is the longest run that is fitted again as decaying modes. Longer ones seldom are. Budget.
	MostModes = 8
	// LeastQ is that below which a real line may be a pulse: a fifth of its amplitude is left after one cycle. Smooth
	// bumps are fitted with a Q of up to about 1.5. Trial.
	LeastQ = 2
	// RunGap is the distance within which neighbours may describe one tone. A tone that is on for half the record has
	// sidebands two bins apart. Derived.
	RunGap = 3
	// LeastRun is the fewest close lines that may together be one tone; any two equal ones would look like it. Derived.
	LeastRun = 3
)

// Wide lines.
const (
	// Skirt is the distance within which a faint line may be part of its neighbour, and the least that a band reaches
	// to each side of its peak. Half as many samples would not fix the band's noise. Derived.
	Skirt = LeastSamples
	// Sweeps limits how often all the bands are estimated in turn. Budget.
	Sweeps = 7
	// Scrutiny is the multiple of its threshold that a tone must reach at the centre of a narrow wide line. The tones
	// that only outline one, where it is not quite Gaussian, seldom reach half as much. Trial.
	Scrutiny = 8
	// MultipletRise is the multiple of the halo beside it at which a tone on a wide peak is a line of its own. Lower
	// splits a tone whose phase diffuses, and higher merges triplets that swell. Trial.
	MultipletRise = 30
	// NarrowPrice is what a width far under two bins pays, in deviance. A close pair looks like one narrow wide line,
	// and with less some pairs are merged. Trial.
	NarrowPrice = 30
	// OutlinePrice is what each of a run of close tones pays in a peak's band, in deviance, if some of them grow or
	// drift. Separate lines seldom do, and such a run can follow any smooth shape. Trial.
	OutlinePrice = 30
	// LostPrice is what a band with no wide line pays for each tone that the record had there and it cannot see, in
	// deviance. It is small, since they may be separate lines. Trial.
	LostPrice = 2
	// SteadyShare is the share of a line's power that must vary at random for it to be listed as wide, and so lose
	// its phase and decay. Convention: a tenth of its amplitude.
	SteadyShare = 0.01
)
