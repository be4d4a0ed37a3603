package ram

// WarningCode is the short name of a warning, for programs to act on. A warning's words may change, but its code does
// not. Later versions may add codes. docs/reference/troubleshooting.md says what each means, and what to do about it.
type WarningCode string

// Doubts about the lines.
const (
	WarnNoLines         WarningCode = "no_lines"
	WarnFewerLines      WarningCode = "fewer_lines"
	WarnLineLimit       WarningCode = "line_limit"
	WarnUnidentifiable  WarningCode = "unidentifiable"
	WarnBarelyResolved  WarningCode = "barely_resolved"
	WarnCancellingLines WarningCode = "cancelling_lines"
	WarnMaybeTrend      WarningCode = "maybe_trend"
	WarnMaybePulse      WarningCode = "maybe_pulse"
	WarnNoFamily        WarningCode = "no_family"
	WarnNotSteady       WarningCode = "not_steady"
)

// Doubts about the noise and the samples.
const (
	WarnNoiseUnderstated WarningCode = "noise_understated"
	WarnNoiseNotWhite    WarningCode = "noise_not_white"
	WarnSpikes           WarningCode = "spikes"
	WarnClipping         WarningCode = "clipping"
	WarnPartlyMissing    WarningCode = "partly_missing"
	WarnAliases          WarningCode = "aliases"
	WarnUnseen           WarningCode = "unseen"
	WarnNearAliases      WarningCode = "near_aliases"
)

// Doubts at an array.
const (
	WarnNoRealAngle         WarningCode = "no_real_angle"
	WarnMirrorImages        WarningCode = "mirror_images"
	WarnAssumedUncorrelated WarningCode = "assumed_uncorrelated"
	WarnDiffusePower        WarningCode = "diffuse_power"
	WarnNotPlaneWaves       WarningCode = "not_plane_waves"
	WarnSharedPlace         WarningCode = "shared_place"
	WarnGhosts              WarningCode = "ghosts"
	WarnMaybeCoherent       WarningCode = "maybe_coherent"
)

// Doubts about a sound recording.
const (
	WarnChannelLeftOut   WarningCode = "channel_left_out"
	WarnNoSound          WarningCode = "no_sound"
	WarnTooShort         WarningCode = "too_short"
	WarnArrayTooWide     WarningCode = "array_too_wide"
	WarnSlowWave         WarningCode = "slow_wave"
	WarnReverberation    WarningCode = "reverberation"
	WarnCommonSound      WarningCode = "common_sound"
	WarnMixedSound       WarningCode = "mixed_sound"
	WarnArrayErrorUnused WarningCode = "array_error_unused"
)

// Work that was left unfinished.
const (
	WarnToleranceMissed WarningCode = "tolerance_missed"
	WarnBudgetSpent     WarningCode = "budget_spent"
	WarnStoppedEarly    WarningCode = "stopped_early"
	WarnDraft           WarningCode = "draft"
)
