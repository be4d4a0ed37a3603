package schema

import (
	"reflect"

	"github.com/gridless-dsp/gridless/ram"
)

// Result describes ram.Result. Append new fields at the end.
var Result = Record{Type: reflect.TypeFor[ram.Result](), LastRequired: "warnings", Fields: []Field{
	{Name: "method", Field: "Method", Kind: Text},
	{
		Name: "status", Field: "Status", Kind: Text,
		Help: "one of converged, pass_limit, tolerance_missed, timeout and canceled",
	},
	{Name: "length", Field: "Length", Kind: Int, Help: "the grid's points"},
	{Name: "observed", Field: "Observed", Kind: Int, Help: "the rows that were used"},
	{Name: "snapshots", Field: "Snapshots", Kind: Int},
	{
		Name: "is_real", JSON: "real", Field: "Real", Kind: Bool,
		Help: "the data was treated as real, so each cosine is listed once",
	},
	{Name: "noise_std", Field: "NoiseStd", Kind: Float, Help: "in each sample, as given or estimated"},
	{Name: "residual_norm", Field: "ResidualNorm", Kind: Float, Help: "of the observed data less the fit"},
	{Name: "seconds", Field: "Duration", Kind: Seconds},
	{Name: "line_count", Field: "Lines", Kind: Count},
	{Name: "pass_count", Field: "Passes", Kind: Count},
	{Name: "warning_count", Field: "Warnings", Kind: Count},
	{
		Name: "lines", Field: "Lines", Kind: Lines, CCount: "line_count",
		Help: "ascending in frequency, angle or azimuth",
	},
	{Name: "passes", Field: "Passes", Kind: Passes, CCount: "pass_count"},
	{
		Name: "warnings", Field: "Warnings", Kind: Texts, CCount: "warning_count",
		Help: "where the answer should not be trusted",
	},
	{Name: "signal", Field: "Signal", Kind: Samples, Help: "length by snapshots: the fit, with its gaps filled"},
	{Name: "coefficients", Field: "Amplitudes", Kind: Samples, Help: "lines by snapshots: each line's s"},
	{
		Name: "array_error", Field: "ArrayError", Kind: Float, Only: DOA,
		Help: "from doa: the relative RMS error of a sensor's gain, as given or estimated; 0 if taken as perfect",
	},
	{Name: "noise_model", Field: "NoiseModel", Kind: Text, Only: Estimate, Help: "white or coloured"},
	{
		Name: "outliers", Field: "Outliers", Kind: Ints, Only: Estimate,
		Help: "the rows that were left out as spikes or as clipped, from 0",
	},
	{Name: "band", Field: "Band", Kind: Pair, Help: "the range of frequencies that was searched"},
	{
		Name: "trend_degree", Field: "TrendDegree", Kind: Int, Only: Estimate,
		Help: "that of a polynomial trend that the data asked for, or 0",
	},
	{
		Name: "candidates", Field: "Candidates", Kind: Lines, Only: Estimate, CCount: "candidate_count",
		Help: "lines that miss the test, but would hold at least 5% of the variance",
	},
	{
		Name: "background_share", Field: "BackgroundShare", Kind: Float,
		Help: "the part of the data's variance that no line holds",
	},
	{
		Name: "onset", Field: "Onset", Kind: Int, Only: Estimate,
		Help: "the row from which the signal was fitted, or 0; time counts from it",
	},
	{
		Name: "search_complete", Field: "SearchComplete", Kind: Bool,
		Help: "false if the budget for work, a timeout or a cancellation cut the search short",
	},
	{
		Name: "families", Field: "Families", Kind: Families, Only: Estimate, CCount: "family_count",
		Help: "the periodic waves, ascending in fundamental; their harmonics are among the lines",
	},
	{
		Name: "sinad_db", Field: "SINAD", Kind: Float, Only: Estimate,
		Help: "the strongest line's power over that of all else but the offset, in decibels",
	},
	{
		Name: "sfdr_db", Field: "SFDR", Kind: Float, Only: Estimate,
		Help: "the strongest line's power over that of the next strongest, in decibels",
	},
	{
		Name: "warning_codes", Field: "WarningCodes", Kind: Texts, CCount: "warning_count",
		Help: "a stable short name for each of warnings, in the same order",
	},
	{
		Name: "shape", Field: "Shape", Kind: Ints, Only: Estimate, When: hasAxes,
		Help: "the lengths of a grid with several axes, whose cells length counts",
	},
}}

func hasAzimuths(s *ram.Settings) bool { return s.HasPositions() || s.Manifold != nil }

func hasAxes(s *ram.Settings) bool { return s.Shape != nil || s.Coordinates != nil }

// Line describes ram.Line. Append new fields at the end.
var Line = Record{Type: reflect.TypeFor[ram.Line](), LastRequired: "aliases", Fields: []Field{
	{Name: "frequency", Field: "Frequency", Kind: Float, Help: "in the unit of rate; from doa, spacing*sin(angle)"},
	{Name: "frequency_stderr", Field: "FrequencyStderr", Kind: Float},
	{Name: "amplitude", Field: "Amplitude", Kind: Float, Help: "the root mean square over the snapshots"},
	{Name: "amplitude_stderr", Field: "AmplitudeStderr", Kind: Float},
	{Name: "phase", Field: "Phase", Kind: Float, Help: "of the first snapshot at position 0, in radians"},
	{Name: "snr", JSON: "snr_db", Field: "SNR", Kind: Float, Help: "in one sample, in decibels"},
	{Name: "angle", Field: "Angle", Kind: Float, Only: DOA, Help: "from doa: in degrees from broadside"},
	{Name: "angle_stderr", Field: "AngleStderr", Kind: Float, Only: DOA},
	{
		Name: "aliases", Field: "Aliases", Kind: Floats, Only: DOA, CCount: "alias_count",
		Help: "the other angles that give the same data",
	},
	{
		Name: "azimuth", Field: "Azimuth", Kind: Float, Only: DOA, When: hasAzimuths,
		Heading: "azimuth", Unit: "°", Leads: true,
		Help: "from doa at an array that is not linear: in degrees from +x towards +y, from 0 up to 360",
	},
	{Name: "azimuth_stderr", Field: "AzimuthStderr", Kind: Float, Only: DOA, When: hasAzimuths},
	{
		Name: "elevation", Field: "Elevation", Kind: Float, Only: DOA, When: hasAzimuths,
		Heading: "elevation", Unit: "°", Leads: true,
		Help: "in degrees from the xy plane; not negative at an array in that plane",
	},
	{Name: "elevation_stderr", Field: "ElevationStderr", Kind: Float, Only: DOA, When: hasAzimuths},
	{
		Name: "alias_azimuths", Field: "AliasAzimuths", Kind: Floats, Only: DOA, When: hasAzimuths,
		Help: "those of the other directions that the array cannot tell from this one",
	},
	{Name: "alias_elevations", Field: "AliasElevations", Kind: Floats, Only: DOA, When: hasAzimuths},
	{
		Name: "decay", Field: "Decay", Kind: Float, Only: Estimate, Heading: "decay",
		Unit: "1/{time}", ZeroIsNone: true,
		Help: "the envelope is amplitude*exp(-decay*t); 0 for a steady line",
	},
	{Name: "decay_stderr", Field: "DecayStderr", Kind: Float, Only: Estimate},
	{Name: "q", Field: "Q", Kind: Float, Only: Estimate, Heading: "Q", Help: "pi*frequency/decay"},
	{Name: "q_stderr", Field: "QStderr", Kind: Float, Only: Estimate},
	{
		Name: "drift", Field: "Drift", Kind: Float, Only: Estimate, Heading: "drift",
		Unit: "1/{time}²", ZeroIsNone: true,
		Help: "the frequency at time t is frequency + drift*t",
	},
	{Name: "drift_stderr", Field: "DriftStderr", Kind: Float, Only: Estimate},
	{
		Name: "envelope_of", Field: "EnvelopeOf", Kind: Float, Only: Estimate,
		Help: "always NaN, since a tone that is gated or wavers is one wide line",
	},
	{
		Name: "certified", Field: "Certified", Kind: Bool, Only: Estimate,
		Help: "every pass met its tolerance, on a problem that held this line; those hold only steady ones",
	},
	{
		Name: "kind", Field: "Kind", Kind: Text,
		Help: "one of steady, damped, drifting and wide; a wide line has no phase",
	},
	{
		Name: "mean_frequency", Field: "MeanFrequency", Kind: Float,
		Help: "weighted by power over the record; it differs from frequency only where a line drifts",
	},
	{
		Name: "width", Field: "Width", Kind: Float, Heading: "width", Unit: "{frequency}", Positive: true,
		Help: "a wide line's full width at half power, in the unit of frequency, or in degrees beside an azimuth",
	},
	{Name: "share", Field: "Share", Kind: Float, Help: "of the data's variance over the record; 0 for the offset"},
	{
		Name: "false_alarm", Field: "FalseAlarm", Kind: Float,
		Help: "the chance that noise alone gives so strong a line anywhere in the search",
	},
	{Name: "family", Field: "Family", Kind: Index, Only: Estimate, Help: "its place in families, from 0"},
	{Name: "harmonic", Field: "Harmonic", Kind: Ordinal, Only: Estimate, Help: "its multiple of that fundamental"},
	{
		Name: "frequencies", Field: "Frequencies", Kind: Floats, Only: Estimate, When: hasAxes,
		Help: "with several axes, one for each axis; frequency is the first",
	},
	{Name: "frequencies_stderr", Field: "FrequenciesStderr", Kind: Floats, Only: Estimate, When: hasAxes},
	{
		Name: "decays", Field: "Decays", Kind: Floats, Only: Estimate, When: hasAxes,
		Help: "likewise the decay along each axis, or none for a steady line",
	},
	{Name: "decays_stderr", Field: "DecaysStderr", Kind: Floats, Only: Estimate, When: hasAxes},
	{
		Name: "widths", Field: "Widths", Kind: Floats, Only: Estimate, When: hasAxes,
		Help: "a wide line's width on the axis along which it wanders, and 0 on the others",
	},
	{
		Name: "distance", Field: "Distance", Kind: Float, Only: DOA, Heading: "distance", Positive: true,
		Help: "from doa: of a near source from the sensors' centroid, in their unit or else in wavelengths",
	},
	{Name: "distance_stderr", Field: "DistanceStderr", Kind: Float, Only: DOA, Positive: true},
	{
		Name: "apparent_speed", Field: "ApparentSpeed", Kind: Float, Only: DOA, When: hasAzimuths, Positive: true,
		Heading: "apparent speed", Unit: "m/s", Help: "from doa: how fast a sound crosses a flat array",
	},
	{
		Name: "apparent_speed_stderr", Field: "ApparentSpeedStderr", Kind: Float, Only: DOA, When: hasAzimuths,
		Positive: true,
	},
	{
		Name: "track", Field: "Track", Kind: Ordinal,
		Help: "where frames are tracked, a number from 1 that the same line keeps from frame to frame",
	},
}}

// Family describes ram.Family. Append new fields at the end.
var Family = Record{Type: reflect.TypeFor[ram.Family](), LastRequired: "thd_db", Fields: []Field{
	{
		Name: "fundamental", Field: "Fundamental", Kind: Float,
		Help: "the wave's frequency, whether or not it has a line there",
	},
	{Name: "fundamental_stderr", Field: "FundamentalStderr", Kind: Float},
	{Name: "harmonics", Field: "Harmonics", Kind: Int, Help: "how many of the lines belong to it"},
	{Name: "share", Field: "Share", Kind: Float, Help: "those lines' part of the data's variance"},
	{
		Name: "thd_db", Field: "THD", Kind: Float,
		Help: "the power of its higher harmonics over that of the first, in decibels; NaN without a first",
	},
}}

// Pass describes ram.Pass. Append new fields at the end.
var Pass = Record{Type: reflect.TypeFor[ram.Pass](), LastRequired: "seconds", Fields: []Field{
	{Name: "solver", Field: "Solver", Kind: Text},
	{Name: "status", Field: "Status", Kind: Text, Help: "one of solved, iteration_limit, stalled and interrupted"},
	{Name: "epsilon", Field: "Epsilon", Kind: Float},
	{Name: "objective", Field: "Objective", Kind: Float},
	{Name: "gap", Field: "Gap", Kind: Float, Help: "the objective's certified relative distance from the optimum"},
	{Name: "atoms", Field: "Atoms", Kind: Int},
	{Name: "iterations", Field: "Iterations", Kind: Int},
	{Name: "seconds", Field: "Duration", Kind: Seconds},
}}

// Records lists each record before any that holds it.
var Records = []*Record{&Line, &Pass, &Family, &Result}
