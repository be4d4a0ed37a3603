package array

// Tolerances of the geometry.
const (
	// samePlace is the share of the aperture within which two sensors coincide. Derived: well above the rounding
	// error of centring, and far below any real spacing.
	samePlace = 1e-9
	// rounding is the share of the aperture by which a sensor may miss a line or a plane that it lies on. More would
	// flatten real depth. Derived: it covers coordinates typed to four digits.
	rounding = 2e-4
	// upright is the cosine under which an axis counts as perpendicular to another when its sign is chosen, so that
	// a survey's error does not turn an array on a wall round. Convention: about half a degree.
	upright = 0.01
	// level is the sine of the tilt up to which a plane counts as level, as on sloping ground. Convention: 6°.
	level = 0.1
	// onAxis is the cosine under which a direction's offset from an axis is rounding error. Derived: a fit of
	// noiseless data is right to about this.
	onAxis = 1e-9
	// neighbourhood is the distance, in steps, within which two directions of a scan are neighbours. Derived: just
	// over a cell's diagonal.
	neighbourhood = 1.5
	// finestStep bounds a scan of a plane or of space at about three million directions. Budget.
	finestStep = 0.002
)

// The narrowband model.
const (
	// horizonWidth is how far a squared norm may fall short of 1 on the horizon. Derived: rounding error.
	horizonWidth = 1e-13
	// narrowestArray is the least width in wavelengths. Derived: a narrower array's atoms differ by less than a fit's
	// least pivot.
	narrowestArray = 1e-4
	// leastAperture, in wavelengths, bounds a bin's width in the cosines, so that steps stay among the visible ones.
	// Derived: the longest step, half a bin, is then their radius.
	leastAperture = 0.5
	// trialsPerBin is the number of independent values in a bin of a one-dimensional scan, at usual false-alarm rates.
	// Derived: see detect.Trials.
	trialsPerBin = 3
	// sameLag is the distance in wavelengths within which two differences of positions count as one. Convention: under
	// 1° of phase.
	sameLag = 1.0 / 512

	// gridStep is a scan's step in the cosines, times the aperture. Derived: by Bernstein's inequality a peak keeps
	// cos²(π·aperture·distance) of its height, which is model.GridLoss at the middle of a cell.
	gridStep = 0.178
	// coarsestStep bounds that step at a small array, where a fit's residual still has several lobes. Trial.
	coarsestStep = 0.125
	// blockPoints is the number of directions that are scanned at once, in the first-level cache, and keptValues the
	// most entries of their atoms that are stored: 64 MiB. Budget.
	blockPoints, keptValues = 128, 1 << 22
	// promptScan is the cells times the sensors squared up to which a scan takes milliseconds, and is never stopped.
	// Budget. unknownRatio is what one that was stopped reports. Derived: its root times any data is next to nothing.
	promptScan, unknownRatio = 1 << 19, 1e100

	// climbSteps bounds the Newton steps to a peak, and climbReach is the longest, in bins. Trial.
	climbSteps, climbReach = 40, 0.25
	// samePeak is the distance in bins within which two climbs have found one peak. samePromise is the share of its
	// last step, and of that step's gain, within which a climb is taken to be heading for a known one. Trial.
	samePeak, samePromise = 1e-4, 0.3
	// promiseMargin is how many times a Newton step's gain a climb may yet make. Less is faster, and passes over
	// peaks in the cost's dips. Trial.
	promiseMargin = 4
	// ratioShare is the share of the highest ratio from which a maximum on the grid is climbed. It is below
	// model.GridLoss, since the cost varies too. Lower is surer and slower. Trial.
	ratioShare = 0.6
	// settledRatio is how near to the hints' ratio the highest must be for a scan to be taken as a solve's last, which
	// also climbs from the points of the grid with ridgeShare of it and at most ridgeNeighbours above them. Trial.
	settledRatio, ridgeShare, ridgeNeighbours = 1e-4, 0.93, 2
)

// Near and spread sources.
const (
	// nearest is the least distance in apertures. Derived: it keeps a source clear of every sensor.
	nearest = 0.75
	// steepest is the greatest Falloff, times the aperture. Derived: half as much again as at a circle of cardioids.
	steepest = 3
	// widestSpread is the greatest deviation of a source's rays, in radians. Convention: 20°, past which it has no
	// direction to speak of. mostSpreadBins and mostRiseBins bound the number of rays. Budget.
	widestSpread, mostSpreadBins, mostRiseBins = 0.35, 4, 1
)

// widestArray is the greatest width in wavelengths of each shape, at which a scan has about a million directions.
// Budget.
var widestArray = [...]float64{Linear: 40000, Planar: 88, Spatial: 50}
