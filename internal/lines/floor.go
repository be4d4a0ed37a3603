package lines

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
)

// noiseFloor is the variance of a residual as a function of frequency.
type noiseFloor struct {
	// coloured says that the variance differs between bands by more than chance.
	coloured bool
	// logs holds the log variance of equal bands that cover [0, 1), or [0, ½] for real data.
	logs []float64
	real bool
	// freedom is the degrees of freedom of each band's estimate.
	freedom float64
}

var whiteFloor = &noiseFloor{}

// spectrum returns the periodogram of a fit's residual on the scanner's grid.
func (d *Data) spectrum(fit *Fit) []float64 {
	if d.loaded != fit {
		d.scanner.Load(fit.residual)
		d.loaded = fit
	}
	return d.scanner.Power
}

// floorOf measures the floor of a long record's residual by the median of its
// periodogram in each band, which lines not yet found barely move.
func (d *Data) floorOf(fit *Fit) *noiseFloor {
	if !d.long() || fit.Exact {
		return whiteFloor
	}
	if fit.floor != nil {
		return fit.floor
	}
	power, width := d.spectrum(fit), float64(d.parts())/2
	// M samples give about M independent values of the periodogram.
	perBand := 32
	if d.Count() >= 4*longRecord {
		perBand = 64
	}
	bands := d.Count() * d.parts() / 2 / perBand
	step := width / float64(bands*perBand)
	values := make([]float64, bands*perBand)
	for i := range values {
		values[i] = power[int((float64(i)+0.5)*step*float64(len(power)))]
	}
	// A fitted line leaves a notch where the periodogram was high. Counting it as
	// low would lower the floor with each line, and let in the next.
	for _, f := range fit.Freqs {
		at, reach := (f-math.Floor(f))/step-0.5, 0.75/d.Aperture/step
		for i := max(0, int(math.Ceil(at-reach))); i < len(values) && float64(i) <= at+reach; i++ {
			values[i] = math.MaxFloat64
		}
	}
	shape := float64(d.Snapshots)
	root := 1 - 1/(9*shape) // cubed, it is the ratio of a gamma variable's median to its mean
	toVariance := 1 / (root * root * root * shape * float64(d.Count()*d.parts()))
	floor := &noiseFloor{logs: make([]float64, bands), real: d.Real, freedom: 2 * medianEfficiency * shape * float64(perBand)}
	for b := range bands {
		band := values[b*perBand:][:perBand]
		slices.Sort(band)
		open, _ := slices.BinarySearch(band, math.MaxFloat64)
		median := fit.variance / toVariance
		if at := min(perBand/2, open*4/5); at > 0 {
			median = (band[at-1] + band[at]) / 2
		}
		floor.logs[b] = math.Log(max(median*toVariance, 1e-300))
	}
	floor.coloured = floor.uneven()
	fit.floor = floor
	return floor
}

// medianEfficiency is (ln 2)², that of the median of exponential variables beside their mean.
const medianEfficiency = 0.48

// uneven tests whether the bands differ, all together or any one alone.
func (n *noiseFloor) uneven() bool {
	const chance = 1e-4
	bands := float64(len(n.logs))
	var mean, squares, highest float64
	for _, v := range n.logs {
		mean += v / bands
	}
	for _, v := range n.logs {
		z := (v - mean) * math.Sqrt(n.freedom/2)
		squares, highest = squares+z*z, max(highest, z)
	}
	// The margin allows for bands that are not quite independent.
	return squares > 1.2*upperQuantile(bands-1, math.Inf(1), chance) || highest > -distuv.UnitNormal.Quantile(chance/bands)
}

// at interpolates the variance between the middles of the bands.
func (n *noiseFloor) at(f float64) float64 {
	bands := len(n.logs)
	x := (f-math.Floor(f))*float64(bands) - 0.5
	if n.real {
		x = max(0, min(float64(bands-1), 2*f*float64(bands)-0.5))
	}
	below := math.Floor(x)
	i := int(below) + bands
	return math.Exp(n.logs[i%bands] + (x-below)*(n.logs[(i+1)%bands]-n.logs[i%bands]))
}

// Coloured reports whether a fit's residual is far from white.
func (d *Data) Coloured(fit *Fit) bool {
	switch {
	case fit.Exact:
		return false
	case d.peakiness(fit) > 8:
		return true
	case d.long():
		return d.floorOf(fit).coloured
	case d.Snapshots > 4 || d.Count() < max(16, 5*len(fit.Freqs)): // the fit's own notches would show
		return false
	}
	// The portmanteau test, on the first lags at which there are pairs of samples.
	const lags, chance = 6, 1e-4
	m, columns := d.Count(), len(fit.residual)/d.Count()
	var sums [lags + 1]complex128
	var pairs [lags + 1]float64
	for i, t := range d.Positions {
		for j := i + 1; j < m && d.Positions[j]-t <= lags; j++ {
			lag := d.Positions[j] - t
			pairs[lag]++
			for l := range columns {
				sums[lag] += vec.Conj(fit.residual[l*m+i]) * fit.residual[l*m+j]
			}
		}
	}
	var statistic float64
	for lag, count := range pairs {
		if count > 0 {
			statistic += vec.Abs2(sums[lag]) / count
		}
	}
	statistic *= float64(m*m*d.Snapshots*d.parts()) / (fit.Energy * fit.Energy)
	return statistic > upperQuantile(float64(lags*d.parts()), math.Inf(1), chance)
}

// Exceeds reports whether a fit leaves more than noise of the given deviation would.
func (d *Data) Exceeds(fit *Fit, noiseStd float64) bool {
	freedom := d.freedom(d.census(fit.Freqs))
	return !fit.Exact && fit.Energy > 1.2*noiseStd*noiseStd/float64(d.parts())*upperQuantile(max(1, freedom), math.Inf(1), 1e-4)
}
