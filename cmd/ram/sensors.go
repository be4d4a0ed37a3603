package main

import "github.com/gridless-dsp/gridless/cmd/ram/internal/formats"

// settleArrayRate is settleRate for doa, where a rate is that of the snapshots and is in hertz. A line's grid has no
// use for one, and its frames have no column of times.
func (r *request) settleArrayRate(info *formats.Info) {
	switch rate := r.settings.Rate; {
	case !r.settings.HasPositions() && !r.namesPositions():
		info.Rate, info.TimeUnit = 0, ""
	case rate > 0:
		info.Rate, info.TimeUnit, info.Origin = rate, "s", 0
		if info.StatesChannels {
			info.Origin = float64(r.reading.Start) / rate
		}
	case !info.StatesChannels:
		info.Rate, info.TimeUnit = 0, ""
	case info.Real: // a silent frame of complex samples must not pass for sound
		r.settings.Rate = info.Rate
	}
}

// namesPositions reports whether --positions was given, before its file is read.
func (r *request) namesPositions() bool {
	for _, file := range r.rowFiles {
		if file.Name == "positions" {
			return true
		}
	}
	return false
}
