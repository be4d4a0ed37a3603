package core

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// SettingKind is what a setting beside the samples states.
type SettingKind int

// The kinds of setting. Other marks a name that instruments write, and that only shows where their settings are.
const (
	NoSetting SettingKind = iota
	RateSetting
	StepSetting
	StartSetting
	UnitSetting
	NameSetting
	OtherSetting
)

// Certainty says how surely a name means what it seems to.
type Certainty int

// The degrees of certainty.
const (
	// Doubtful is for names such as "rate", which may as well be a shaft's speed.
	Doubtful Certainty = iota
	// Qualified is for a sure name with other words, as in Time_Sample_Rate.
	Qualified
	Sure
)

// Setting is the meaning of a name in a header or of a variable.
type Setting struct {
	Kind      SettingKind
	Certainty Certainty
	// Unit is the unit that the name gives or implies, as written, or "".
	Unit string
}

// settingNames is the one table of what instruments and programs call their
// settings. A name is in lower case, without spaces, marks or a unit.
var settingNames = func() map[string]Setting {
	settings := map[string]Setting{}
	for setting, names := range map[Setting]string{
		{RateSetting, Sure, "Hz"}: `fs sr srate sfreq fsamp fsample samprate samplerate samplingrate samplefreq
			samplingfreq samplefrequency samplingfrequency sampledat scanrate
			acquisitionrate acquisitionfrequency abtastrate abtastfrequenz`,
		{RateSetting, Doubtful, "Hz"}: "rate datarate framerate fps clock odr sampling frequency freq",
		// Rigol, Rigol, Keysight, Tektronix, LabVIEW, Yokogawa and PicoScope come first.
		{StepSetting, Sure, "s"}: `increment tinc xinc sampleinterval deltax hresolution tinterval xincr xincrement
			samplinginterval sampleperiod samplingperiod timeinterval horizontalinterval horizinterval`,
		{StepSetting, Sure, ""}:     "dt deltat timestep timeincrement",
		{StepSetting, Doubtful, ""}: "ts interval step stepsize sampletime samplingtime dwelltime",
		{StartSetting, Sure, ""}:    "start t0 x0 xorg xorigin xzero hoffset tstart",
		{UnitSetting, Sure, ""}:     "xunits xunit hunit xunitlabel xdimension timeunit timeunits",
		// Siglent names here the unit on its screen, such as us, and writes seconds all the same.
		{UnitSetting, Sure, "s"}: "horizontalunits horizontalunit",
		{NameSetting, Sure, ""}:  "source tracename",
		{OtherSetting, Sure, ""}: `recordlength triggerpoint triggertime verticalunits verticalscale horizontalscale
			channels samples points`,
	} {
		for name := range strings.FieldsSeq(names) {
			settings[name] = setting
		}
	}
	return settings
}()

// SettingNamed looks up a name such as "Sample Interval", "fs_kHz" or "ADC sample rate (Hz)".
func SettingNamed(name string) Setting {
	const longestName = 80
	if len(name) > longestName {
		return Setting{}
	}
	name, unit := splitUnit(name)
	words := WordsOf(name)
	if setting, ok := settingNames[strings.Join(words, "")]; ok {
		setting.Unit = cmp.Or(unit, setting.Unit)
		return setting
	}
	// Among other words, only a long name or fs leaves little doubt.
	const longest, shortest = 3, 10
	for first := range words {
		for end := first + 1; end <= min(first+longest, len(words)); end++ {
			part := strings.Join(words[first:end], "")
			setting := settingNames[part]
			if setting.Certainty != Sure || setting.Kind > StepSetting || (len(part) < shortest && part != "fs") {
				continue
			}
			// Words after it may change the meaning, as in "sample rate divider".
			if rest := strings.Join(words[end:], ""); rest != "hz" && strings.Trim(rest, "0123456789") != "" {
				return Setting{setting.Kind, Doubtful, cmp.Or(unit, setting.Unit)}
			}
			return Setting{setting.Kind, Qualified, cmp.Or(unit, setting.Unit)}
		}
	}
	return Setting{}
}

var trailingUnit = regexp.MustCompile(`^(.+?)(?:[ _]in)?(?:[ _]+([\pL/]+)| *[(\[](.+)[)\]])\s*$`)

// splitUnit cuts off the end of a name a unit of time or of rate, or anything in brackets.
func splitUnit(name string) (rest, unit string) {
	if match := trailingUnit.FindStringSubmatch(name); match != nil {
		if hertz, _ := RateUnit(match[2]); hertz > 0 || TimeUnitNamed(match[2]) != "" || match[3] != "" {
			return match[1], match[2] + match[3]
		}
	}
	return name, ""
}

var rateUnit = regexp.MustCompile(`^([kKMGm]?)(?i:(hz)|sa?/s|sps|samples?/s(?:ec(?:ond)?)?)$`)

// RateUnit returns the size in Hz of a unit such as kHz or GSa/s, or 0. ofSamples
// reports a unit that no other quantity than a sample rate has.
func RateUnit(word string) (hertz float64, ofSamples bool) {
	match := rateUnit.FindStringSubmatch(word)
	if match == nil {
		return 0, false
	}
	return map[string]float64{"": 1, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}[match[1]], match[2] == ""
}

// Rate turns a setting's value into samples per unit of time. The rate is 0 if the value or its unit makes no sense.
func (s Setting) Rate(value float64) (rate float64, timeUnit string) {
	hertz, _ := RateUnit(s.Unit)
	switch timeUnit = TimeUnitNamed(s.Unit); {
	case s.Kind == RateSetting:
		rate, timeUnit = value*hertz, "s"
	case s.Kind != StepSetting:
	case s.Unit == "" || SecondsPer[timeUnit] > 1:
		rate = 1 / value
	case timeUnit != "":
		rate, timeUnit = 1/(value*SecondsPer[timeUnit]), "s"
	}
	if !(rate > 0 && rate <= math.MaxFloat64) {
		return 0, ""
	}
	if s.Kind == StepSetting {
		rate = Significant(rate, 15)
	}
	return rate, timeUnit
}

// Significant rounds x to so many digits.
func Significant(x float64, digits int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	if err != nil {
		return x
	}
	return rounded
}

// SameRate allows for the few digits with which rates and times are printed.
func SameRate(a, b float64) bool { return math.Abs(a/b-1) <= 0.005 }
