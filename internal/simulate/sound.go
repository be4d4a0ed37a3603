package simulate

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

// SoundSource is a distant wideband source.
type SoundSource struct {
	// Azimuth is from +x towards +y, and Elevation from the xy plane, in degrees. A linear array along x sees the
	// angle θ at azimuth 90° − θ.
	Azimuth, Elevation float64
	// Amplitude is the RMS of its direct sound.
	Amplitude float64
	// Speech makes it voiced syllables and pauses. Otherwise it is white noise.
	Speech bool
}

// Sound is a scene of wideband sources at an array.
type Sound struct {
	// Positions has 1, 2 or 3 coordinates in metres for each sensor.
	Positions [][]float64
	// Rate is in samples a second, and Speed in metres a second; 0 is 343.
	Rate, Speed float64
	Length      int
	Sources     []SoundSource
	// NoiseStd is the RMS of each sensor's own white noise, and DiffuseStd that of white noise from all round.
	NoiseStd, DiffuseStd float64
	// Echoes is the RMS of each source's echoes over that of its direct sound. They come from all round, 3 to 150 ms
	// late, and fade.
	Echoes float64
}

// Record returns a row of samples for each sensor. Delays are exact, being phases of the whole record's transform.
func (s *Sound) Record(rng *rand.Rand) [][]float64 {
	const echoes = 60
	rows := make([][]float64, len(s.Positions))
	if s.Length < 1 {
		return rows
	}
	size := 2 // gonum's transform is slow for lengths with large factors
	for size < s.Length {
		size *= 2
	}
	transform := fourier.NewFFT(size)
	spectra := make([][]complex128, len(rows))
	for m := range spectra {
		spectra[m] = make([]complex128, size/2+1)
	}
	for _, source := range s.Sources {
		wave := transform.Coefficients(nil, s.signal(rng, source, size))
		azimuth, elevation := source.Azimuth*math.Pi/180, source.Elevation*math.Pi/180
		flat := math.Cos(elevation)
		u := r3.Vec{X: flat * math.Cos(azimuth), Y: flat * math.Sin(azimuth), Z: math.Sin(elevation)}
		s.arrive(spectra, wave, u, 1, 0)
		if s.Echoes > 0 {
			delays, gains := make([]float64, echoes), make([]float64, echoes)
			for i := range delays {
				delays[i] = 0.003 + 0.147*rng.Float64()
				gains[i] = math.Exp(-delays[i] / 0.06)
			}
			for i, delay := range delays {
				s.arrive(spectra, wave, anyDirection(rng), s.Echoes*gains[i]/floats.Norm(gains, 2), delay)
			}
		}
	}
	if s.DiffuseStd > 0 {
		s.diffuse(rng, spectra, s.DiffuseStd*math.Sqrt(float64(size)))
	}
	for m := range rows {
		rows[m] = transform.Sequence(nil, spectra[m])[:s.Length]
		for i, x := range rows[m] {
			rows[m][i] = x/float64(size) + s.NoiseStd*rng.NormFloat64()
		}
	}
	return rows
}

// lead returns how many seconds sooner a wave from u reaches sensor m than the origin.
func (s *Sound) lead(m int, u r3.Vec) float64 {
	var p [3]float64
	copy(p[:], s.Positions[m])
	speed := s.Speed
	if speed == 0 {
		speed = 343
	}
	return (p[0]*u.X + p[1]*u.Y + p[2]*u.Z) / speed
}

// arrive adds a plane wave to the sensors' spectra.
func (s *Sound) arrive(spectra [][]complex128, wave []complex128, u r3.Vec, gain, delay float64) {
	for m, spectrum := range spectra {
		turn := cmplx.Rect(1, math.Pi*s.Rate*(s.lead(m, u)-delay)/float64(len(wave)-1))
		phase := complex(gain, 0)
		for k, z := range wave {
			spectrum[k] += phase * z
			phase *= turn
		}
	}
}

// diffuse adds to each bin some waves from directions of its own.
func (s *Sound) diffuse(rng *rand.Rand, spectra [][]complex128, size float64) {
	const waves = 12
	bins := len(spectra[0])
	for i := range bins * waves {
		k, u, z := i/waves, anyDirection(rng), Normal(rng)/complex(math.Sqrt(waves), 0)
		for m := range spectra {
			spectra[m][k] += z * cmplx.Rect(size, math.Pi*s.Rate*s.lead(m, u)*float64(k)/float64(bins-1))
		}
	}
}

func anyDirection(rng *rand.Rand) r3.Vec {
	return r3.Unit(r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()})
}

// signal returns size samples of a source, with its amplitude over the scene's length.
func (s *Sound) signal(rng *rand.Rand, source SoundSource, size int) []float64 {
	x := make([]float64, size)
	if source.Speech {
		for start := 0; start < size; {
			length := 2 + int(s.Rate*(0.1+0.15*rng.Float64()))
			syllable(rng, x[start:min(size, start+length)], s.Rate)
			start += length + int(s.Rate*0.2*rng.Float64())
		}
	} else {
		for i := range x {
			x[i] = rng.NormFloat64()
		}
	}
	if norm := floats.Norm(x[:s.Length], 2); norm > 0 {
		floats.Scale(source.Amplitude*math.Sqrt(float64(s.Length))/norm, x)
	}
	return x
}

// syllable adds to x the harmonics of a gliding pitch, shaped by three formants and a smooth envelope.
func syllable(rng *rand.Rand, x []float64, rate float64) {
	pitch, glide := 90+150*rng.Float64(), 0.3*(rng.Float64()-0.5)
	formants := []float64{300 + 500*rng.Float64(), 900 + 1300*rng.Float64(), 2300 + 1500*rng.Float64()}
	var harmonics []complex128
	for f := pitch; f < min(0.42*rate, 7000); f += pitch {
		gain := 0.02
		for _, formant := range formants {
			gain += math.Sqrt(300/formant) / (1 + (f-formant)*(f-formant)/(150*150))
		}
		harmonics = append(harmonics, complex(gain, 0)*Unit(rng))
	}
	var phase float64
	for i := range x {
		part := (float64(i) + 0.5) / float64(len(x))
		phase += 2 * math.Pi * pitch * (1 + glide*part) / rate
		turn, sum := cmplx.Rect(1, phase), 0i
		for h := len(harmonics) - 1; h >= 0; h-- {
			sum = (sum + harmonics[h]) * turn
		}
		x[i] += real(sum) * math.Sqrt(math.Sin(math.Pi*part))
	}
}
