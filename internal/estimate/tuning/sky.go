package tuning

// Power from everywhere, as at a radio telescope.
const (
	// SkySensors is the least number of sensors for which that is considered. With fewer, a handful of sources
	// leaves no eigenvalues to the noise either. Trial.
	SkySensors = 12
	// FaintSky is the ratio of the largest eigenvalue to the smallest up to which equal weights on the pairs of
	// sensors lose little beside the likelihood's. Convention: 10 dB.
	FaintSky = 10
	// SkyGap is the ratio of the signal's last eigenvalue to the noise's first from which the sources are taken to be
	// few. Higher takes more faint coherent sources for a continuum. Trial.
	SkyGap = 1.5
	// SkySources bounds the sources, and SkyValues is the least number of values for each unknown. Budget.
	SkySources, SkyValues = 100, 3
	// SkyBatch is the number of sources so far for which one more is added after each scan. Fewer saves scans, and
	// takes in more sidelobes. Trial.
	SkyBatch = 4
	// SkyGain is the gain, in variances, at which a fit stops. Convention: a third of a standard error.
	SkyGain = 0.1
)
