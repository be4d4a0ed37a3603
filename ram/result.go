package ram

import (
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/solver"
)

// Status says how an estimate ended.
type Status string

const (
	// Converged means that the passes settled, and each met its tolerance.
	Converged Status = "converged"
	// PassLimit means that the passes ran out first. It is an ordinary result.
	PassLimit Status = "pass_limit"
	// ToleranceMissed means that some pass's gap is above the tolerance.
	ToleranceMissed Status = "tolerance_missed"
	// TimedOut and Canceled mean that the context ended; the result is the best so far.
	TimedOut Status = "timeout"
	Canceled Status = "canceled"
)

// Complete reports whether the estimate ran to its end within its tolerance.
func (s Status) Complete() bool { return s == Converged || s == PassLimit }

// Kind says what shape a line has.
type Kind string

const (
	// SteadyLine is a pure tone, or a point source. DampedLine also decays or grows, and DriftingLine changes its
	// frequency at a steady rate, with or without a decay.
	SteadyLine   Kind = "steady"
	DampedLine   Kind = "damped"
	DriftingLine Kind = "drifting"
	// WideLine has an amplitude and a phase that vary at random: a resonance, or a tone that wanders or swells.
	WideLine Kind = "wide"
)

// Line is a spectral line or a source. A value that cannot be had is NaN.
//
// In complex data a line is s·exp(+2πi·f·t). In real data it is
// Amplitude·cos(2π·f·t + Phase). Time counts from position 0 of the grid, or from the earliest of Settings.Times.
type Line struct {
	// Frequency is in [−Rate/2, Rate/2), or in [0, Rate/2] for real data. From DOA
	// it is the spatial frequency Spacing·sin θ, in cycles per grid step; with positions on a line it is sin θ.
	Frequency, FrequencyStderr float64
	// Amplitude is the root mean square over the snapshots.
	Amplitude, AmplitudeStderr float64
	// Phase is that of the first snapshot, in radians. A covariance has none.
	Phase float64
	// SNR is the line's power over the noise's, in one sample, in decibels. The
	// noise is that near the line where it is not white. Noiseless data gives +Inf.
	SNR float64
	// Angle is in degrees from broadside. It is NaN from Estimate, and where no
	// real angle has this frequency.
	Angle, AngleStderr float64
	// Aliases are the other angles that give the same data, ascending.
	Aliases []float64
	// Azimuth and Elevation, in degrees, replace Angle and Frequency at an array that is not linear. Azimuth is in
	// [0, 360) from +x towards +y. Elevation is from the xy plane, and is not negative at an array in that plane.
	Azimuth, AzimuthStderr, Elevation, ElevationStderr float64
	// AliasAzimuths and AliasElevations are the other directions that such an array cannot tell from this one.
	AliasAzimuths, AliasElevations []float64

	// Decay is the rate at which a line dies out: its envelope is Amplitude·exp(−Decay·t), so a negative one grows. Q
	// is π·Frequency/Decay. A line that was fitted as steady has 0 for the first two, and NaN for Q.
	Decay, DecayStderr, Q, QStderr float64
	// Drift is the rate at which its frequency changes: at time t that is Frequency + Drift·t.
	Drift, DriftStderr float64
	// EnvelopeOf is always NaN, since a tone that is gated or wavers is one WideLine.
	EnvelopeOf float64
	// Certified says that every pass met its tolerance, on a problem that held this line. Those hold only steady ones.
	Certified bool

	// Kind is the line's shape. A WideLine's Frequency is its centre, its Amplitude is that of a steady line of the
	// same mean power, and it has no Phase.
	Kind Kind
	// MeanFrequency is weighted by power over the record. It differs from Frequency only where a line drifts.
	MeanFrequency float64
	// Width is a WideLine's full width at half power, in the unit of Frequency, or in degrees for a source that has an
	// Azimuth. Other lines have none.
	Width float64
	// Share is the line's part of the data's variance over the record, from 0 to 1. The offset has 0.
	Share float64
	// FalseAlarm is the chance that noise alone gives so strong a line anywhere in the search.
	FalseAlarm float64
	// Harmonic is the line's multiple of its family's fundamental, or 0 if it has no family. Family is then that
	// family's index in Result.Families, and otherwise −1.
	Family, Harmonic int

	// Frequencies has one for each axis, where there are several. Frequency is then the first.
	// Decays likewise has the Decay along each axis, or is nil if the line has none.
	Frequencies, FrequenciesStderr []float64
	Decays, DecaysStderr           []float64
	// Widths, for a wide line on several axes, has its Width on the axis along which it wanders, and 0 on the others.
	Widths []float64

	// Distance is that of a near source from the observed sensors' centroid, in the unit of their positions or else in
	// wavelengths. Its direction and amplitude are those seen from there. A source whose wavefront is flat has none.
	Distance, DistanceStderr float64
	// ApparentSpeed is how fast a sound crosses a flat array, in metres a second. Sound from right overhead has none.
	ApparentSpeed, ApparentSpeedStderr float64

	// Track, from a [Tracker] or with Framing.Track, is a number from 1 that the same line keeps from frame to frame.
	// Otherwise it is 0, as it is for every candidate.
	Track int
}

// Family is a periodic wave: the lines at whole multiples of one frequency, aliased ones included.
type Family struct {
	// Fundamental is the wave's frequency, whether or not it has a line there.
	Fundamental, FundamentalStderr float64
	// Harmonics counts its lines in Result.Lines, and Share is their part of the data's variance.
	Harmonics int
	Share     float64
	// THD is the power of all its higher harmonics over that of the first, in decibels. It is NaN without a first.
	THD float64
}

// Pass reports one weighted problem. Its figures are for the data scaled so
// that its squared norm is the number of observed rows.
type Pass struct {
	// Solver names the method that ran, and Status says how it ended.
	Solver string
	Status solver.Status
	// Epsilon is the ε in this pass's weight (T + εI)⁻¹.
	Epsilon float64
	// Objective is tr(W·T) + tr(X), and Gap is its certified relative distance from the optimum.
	Objective, Gap    float64
	Atoms, Iterations int
	Duration          time.Duration
	// Solution and Weight are nil unless Settings.KeepPasses is set.
	Solution *solver.Solution
	Weight   *solver.Weight
}

// Result is an estimate.
type Result struct {
	Method Method
	Status Status
	// Length is the grid's, or with Settings.Times the number of rows. Observed counts the rows that were used, and
	// Snapshots counts the columns.
	Length, Observed, Snapshots int
	// Real says that the data was treated as real.
	Real bool
	// Lines ascend in frequency, or in angle or azimuth.
	Lines []Line
	// NoiseStd is the noise's deviation in each sample, as given or estimated.
	NoiseStd float64
	// ResidualNorm is the Frobenius norm of the observed data less the fit.
	ResidualNorm float64
	// ArrayError is the relative RMS error of a sensor's complex gain, as given to DOA or estimated. It is 0
	// where the array was taken as perfect.
	ArrayError float64
	// NoiseModel is WhiteNoise or ColouredNoise, as given or decided.
	NoiseModel NoiseModel
	// TrendDegree is that of a polynomial that Refined fitted of its own accord, in place of lines that turn less
	// than once in the record, or 0.
	TrendDegree int
	// Outliers lists the rows of the data that were left out as spikes or as clipped, ascending from 0.
	Outliers []int
	// Band is the range of frequencies in which Estimate sought lines, or DOA sound.
	Band [2]float64
	// Warnings say, in sentences, where the answer should not be trusted.
	Warnings []string
	Passes   []Pass
	Duration time.Duration

	// Signal is the fit on the whole grid or at each row's time, Length×Snapshots, with gaps filled and
	// any trend included. Amplitudes has each line's s in each snapshot, a row a
	// line; for real data, s is amplitude·exp(i·phase). Both are nil unless
	// Settings.KeepSignal is set, and Amplitudes is nil if there are no lines.
	Signal, Amplitudes *mat.CDense

	// Candidates are lines that miss the test, but would hold at least 5% of the variance.
	Candidates []Line
	// BackgroundShare is the part of the data's variance that no line holds.
	BackgroundShare float64
	// Onset is the row from which the signal was fitted, or 0. Time counts from that row.
	Onset int
	// SearchComplete is false if the budget for work, or the end of the context, cut the search short.
	SearchComplete bool

	// Families ascend in their fundamentals.
	Families []Family
	// SINAD is the strongest line's power over that of all else but the offset, and SFDR over that of the next
	// strongest line, both in decibels. They are NaN where there is no such line.
	SINAD, SFDR float64

	// Shape is that of a grid with several axes, or nil. Length is then its number of cells. With Settings.Sensing,
	// Length and Signal are those of the grid, and Observed counts the rows of the data.
	Shape []int

	// WarningCodes has a code for each of Warnings, in the same order.
	WarningCodes []WarningCode
}
