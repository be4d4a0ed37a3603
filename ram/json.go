package ram

import "github.com/gridless-dsp/gridless/internal/jsonform"

// asJSON has the few fields whose names or nulls in the command's reports do not follow from their Go types.
var asJSON = jsonform.Form{
	Names: map[string]string{
		"SNR": "snr_db", "THD": "thd_db", "SINAD": "sinad_db", "SFDR": "sfdr_db", "Duration": "seconds",
	},
	None: map[string]int64{"Family": -1, "Harmonic": 0, "Track": 0},
}

// MarshalJSON writes the result with the names of the command's JSON report, such as noise_std and seconds. A number
// that is not finite is null. Signal, Amplitudes, and the passes' Solution and Weight are left out.
func (r Result) MarshalJSON() ([]byte, error) { return asJSON.Marshal(r) }

// UnmarshalJSON reads what MarshalJSON or the command wrote. A float that is null or absent becomes NaN, as does
// therefore the infinite SNR of noiseless data.
func (r *Result) UnmarshalJSON(text []byte) error { return asJSON.Unmarshal(text, r) }

// MarshalJSON writes the line as it stands in a [Result]'s JSON.
func (l Line) MarshalJSON() ([]byte, error) { return asJSON.Marshal(l) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (l *Line) UnmarshalJSON(text []byte) error { return asJSON.Unmarshal(text, l) }

// MarshalJSON writes the family as it stands in a [Result]'s JSON.
func (f Family) MarshalJSON() ([]byte, error) { return asJSON.Marshal(f) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (f *Family) UnmarshalJSON(text []byte) error { return asJSON.Unmarshal(text, f) }
