package model

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// Tone is a line of a series as a function of time, apart from any model's samples: in each column, its amplitude
// times exp((2πi·Frequency − Decay)·u + πi·Drift·u²), where u is the time since Epoch.
type Tone struct {
	Line
	Epoch      float64
	Amplitudes []complex128
}

// Turn returns exp(2πi·f·t), to rounding error even where f·t is large.
func Turn(f, t float64) complex128 {
	turns := f * t
	sin, cos := math.Sincos(2 * math.Pi * (turns - math.Round(turns) + math.FMA(f, t, -turns)))
	return complex(cos, sin)
}

// Times returns the tone with its amplitudes multiplied by a factor.
func (t Tone) Times(factor complex128) Tone {
	t.Amplitudes = slices.Clone(t.Amplitudes)
	for l := range t.Amplitudes {
		t.Amplitudes[l] *= factor
	}
	return t
}

// From returns the same function of time, with another epoch.
func (t Tone) From(epoch float64) Tone {
	u, at := epoch-t.Epoch, t.At
	t.Epoch, t.At[Frequency] = epoch, at[Frequency]+at[Drift]*u
	return t.Times(Turn(at[Frequency], u) * cmplx.Exp(complex(-at[Decay]*u, math.Pi*at[Drift]*u*u)))
}

// AddTones adds some tones to each column of values, which has an entry for each of some ascending times.
func AddTones(values []complex128, times []float64, tones []Tone) {
	const block = 512 // samples, which stay in the first-level cache
	var since [block]float64
	var atom [block]complex128
	for first := 0; first < len(times); first += block {
		n := min(block, len(times)-first)
		for _, tone := range tones {
			for i, t := range times[first:][:n] {
				since[i] = t - tone.Epoch
			}
			vec.Phasors(atom[:n], since[:], tone.At[Frequency], 0)
			if tone.At[Drift] != 0 {
				Sweep(atom[:n], since[:n], tone.At[Drift])
			}
			envelope := 1.0
			if decay := tone.At[Decay]; decay != 0 {
				Damp(atom[:n], since[:n], decay)
				envelope = math.Exp(-decay * since[0])
			}
			for l := 0; l < len(tone.Amplitudes) && envelope > faded; l++ {
				vec.AddRows(values[l*len(times)+first:][:n], []complex128{vec.Times(envelope, tone.Amplitudes[l])},
					atom[:], 0)
			}
		}
	}
}

// faded is the envelope below which a tone counts as 0. It is far above the denormal numbers, which are slow.
const faded = 1e-100

// Damp multiplies x by exp(−decay·(t − first)).
func Damp(x []complex128, times []float64, decay float64) {
	var envelope [longestPiece]float64
	for from := 0; from < len(times); from += len(envelope) {
		n := min(len(envelope), len(times)-from)
		vec.Exp(envelope[:n], times[from:], -decay, times[0])
		kept := n
		for kept > 0 && envelope[kept-1] < faded {
			kept--
		}
		if vec.Weigh(x[from:][:kept], x[from:], envelope[:]); kept < n {
			clear(x[from+kept:])
			return
		}
	}
}

// Sweep multiplies x by exp(πi·drift·t²).
func Sweep(x []complex128, times []float64, drift float64) {
	var squares [longestPiece]float64
	var chirp [longestPiece]complex128
	for from := 0; from < len(times); from += len(chirp) {
		n := min(len(chirp), len(times)-from)
		for i, t := range times[from:][:n] {
			squares[i] = t * t
		}
		vec.Phasors(chirp[:n], squares[:], drift/2, 0)
		vec.Mul(x[from:][:n], x[from:], chirp[:])
	}
}

// DropImaginary keeps only the real parts of some values.
func DropImaginary(values []complex128) { vec.RealPart(values, values, 1) }
