package tuning

// A search that starts from the frame before.
const (
	// FollowSteps is the most changes that are made to the last frame's lines before a search for tones takes over.
	// Budget.
	FollowSteps = 8
	// SlightShape is the change of a line, in bins, below which the score of a steady fit measures a decay or a drift
	// as well as a fit of it does. Trial.
	SlightShape = 0.05
	// NoiseRise is the factor by which the noise must exceed that of the frames before, beyond what chance allows, for
	// a frame to be searched whole. NoiseLeap replaces it where the noise holds under UnsettledShare of the variance.
	// Lower follows smaller changes, and searches more frames of real noise whole. Trial.
	NoiseRise, NoiseLeap = 2, 10
	// NoiseMemory is the number of frames over which their noise is averaged. More is steadier, and is slower to
	// follow a change. Trial.
	NoiseMemory = 16
	// NoiseReview is the number of frames after which random walks are fitted again, if no new line has asked for that
	// sooner. A fit of the walks costs about as much as several frames. Budget.
	NoiseReview = 16
	// WarmFrames is the most frames in a row that start from the last. The next is searched whole, which finds what has
	// crept in, such as a family or a faint wide line. That can cost as much as fifty frames. Budget.
	WarmFrames = 255
	// BackOffs is how often the wait doubles while frame after frame proves unlike the last, up to 15 frames. Budget.
	BackOffs = 4
	// WaveFrames is the most frames in which a wave is still sought once it has failed. Budget.
	WaveFrames = 16
	// UnsettledShare is the share of the variance from which a peak that tones do not settle has its frame searched
	// whole. Convention.
	UnsettledShare = 0.01
	// HumpBins is the distance within which the noise of former frames is pooled. A line too faint to be listed raises
	// two bins, which the median of so many on each side ignores. Derived.
	HumpBins = 4
)
