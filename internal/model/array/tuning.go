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
	// neighbourhood is the distance, in steps, within which two directions of a scan are neighbours. Derived: just
	// over a cell's diagonal.
	neighbourhood = 1.5
	// finestStep bounds a scan of a plane or of space at about three million directions. Budget.
	finestStep = 0.002
)
