package tuning

// The prices of an array's covariance, in nats, beyond those that follow from the false-alarm rate.
const (
	// ErrorPrice is that of errors in the sensors' gains. A perfect array gains as much by them about once in a
	// hundred. Lower removes more ghosts, and widens the standard errors of more perfect arrays. Convention.
	ErrorPrice = 2.7
	// GrossPrice times the cube of the error is added for each sensor and each signal. Higher finds more coherent
	// sources at a perfect array of few sensors, and more ghosts at a poor one. Trial.
	GrossPrice = 8
	// DiffusePrice times the square of the power's share that no source holds is added, for each sensor, to an option's
	// price for diffuse power. Lower hides more sources that outnumber the sensors, and higher lists more patches of
	// diffuse power. Trial.
	DiffusePrice = 6
	// EchoChance is the chance of a false echo, as a share of that of a false source. Convention.
	EchoChance = 0.1
)

// The search of an array's covariance. Only the budgets bound what it can list.
const (
	// SnapshotsPerSensor is the number from which the covariance is judged entry by entry. Trial.
	SnapshotsPerSensor = 2
	// FewSensors is the number up to which a search can afford to look far ahead. Trial.
	FewSensors = 16
	// UsualError is the relative error past which sources that are still missing may be its cause. Lower searches
	// longer at more arrays. Trial.
	UsualError = 0.2
	// SubspaceShare is the share of an atom's energy inside the signal's subspace from which a search starts there.
	// Lower serves weaker sources, and starts from more sidelobes. Trial.
	SubspaceShare = 0.9
	// RankChance is the chance that noise is taken for one more eigenvector of the signal, and RankQuantile the
	// same as a quantile of the Tracy-Widom law for complex data. Convention.
	RankChance, RankQuantile = 1e-3, 1.31
	// LatticePoints is the most directions among which coherent sources are sought as pairs, and Pairings how many
	// pairs are fitted. Budget.
	LatticePoints, Pairings = 2000, 16
	// MaxSensors is the most at which more sources than sensors are sought, and LevelledSensors the most that may each
	// have a noise level. The cost of either grows as the fourth power. Budget.
	MaxSensors, LevelledSensors = 32, 128
	// StepWork bounds the multiplications in a step of a fit, to some tens of milliseconds. Past it, least squares
	// lists the sources as at a perfect array. Budget.
	StepWork = 1e8
	// PromptWork is the number of multiplications up to which eigenvectors are not worth interrupting. Budget.
	PromptWork = 1 << 22
)

// What is reported of an array.
const (
	// PhaseExcess is the factor on the variance of the array's errors in a standard error. It would be 1.5 where errors
	// of 1% go with errors of 1°. More covers coupling better, and errors of gain too well. Trial.
	PhaseExcess = 1.8
	// MostError is the relative error past which a warning says that the data is no longer near plane waves. Trial.
	MostError = 0.4
	// GhostPower is the share of the strongest source's power below which an error could have made a source: that of
	// an error of 20% which falls in one direction. Derived.
	GhostPower = 0.04
	// SkirtRise is the factor by which a weak source's power in a band must exceed that on the quieter side of it. The
	// skirt of a transmitter two bands away falls by about this much from one band to the next. Derived.
	SkirtRise = 2.5
)
