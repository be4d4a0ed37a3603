package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
	"github.com/gridless-dsp/gridless/solver"
)

// directLevel is the periodogram by its definition.
func directLevel(r *simulate.Record, f float64) float64 {
	rows, columns := r.Data.Dims()
	power := 0.0
	for j := range columns {
		var sum complex128
		for i, n := range r.Indices {
			sum += r.Data.At(i, j) * cmplx.Rect(1, -2*math.Pi*f*float64(n))
		}
		power += math.Pow(cmplx.Abs(sum)/float64(rows), 2) / float64(columns)
	}
	return 10 * math.Log10(power)
}

func TestPeriodogramFollowsItsDefinition(t *testing.T) {
	r := simulate.Array(simulate.NewRand(1), false)
	rows, columns := r.Data.Dims()
	covariance := mat.NewCDense(rows, rows, nil)
	for i := range rows * rows {
		var sum complex128
		for l := range columns {
			sum += r.Data.At(i/rows, l) * cmplx.Conj(r.Data.At(i%rows, l))
		}
		covariance.Set(i/rows, i%rows, sum/complex(float64(columns), 0))
	}
	for name, p := range map[string]*periodogram{
		"snapshots":  newPeriodogram(r.Data, &ram.Settings{Indices: r.Indices}),
		"covariance": newPeriodogram(covariance, &ram.Settings{Indices: r.Indices, Covariance: columns}),
	} {
		for f := -0.5; f < 0.5; f += 0.037 {
			want, coarse, fine := directLevel(r, f), p.peak(span{f, f}), p.closeUp(f+0.01, []float64{f})[0]
			if !(math.Abs(coarse-want) < 0.02 && math.Abs(fine-want) < 1e-9) {
				t.Errorf("%s at %v: %v and %v dB, want %v", name, f, coarse, fine, want)
			}
		}
	}
}

func TestLoneLinePeaksAtItsAmplitude(t *testing.T) {
	const f = -0.123456789
	for _, c := range []struct {
		length, observed, snapshots, trendTerms int
		amplitude                               float64
	}{
		{500, 300, 1, 3, 2}, {64, 64, 1, 0, 1e-200}, {64, 64, 1, 0, 1e200}, {4, 4, 5000, 0, 2},
		{3 << 19, 2000, 1, 0, 2},
	} {
		indices := simulate.Indices(simulate.NewRand(2), c.length, c.observed)
		data := mat.NewCDense(c.observed, c.snapshots, nil)
		for i, n := range indices {
			for j := range c.snapshots {
				trend := complex(float64(c.trendTerms*n*n), float64(c.trendTerms*n))
				data.Set(i, j, cmplx.Rect(c.amplitude, 2*math.Pi*f*float64(n)+float64(j))+trend)
			}
		}
		p := newPeriodogram(data, &ram.Settings{Indices: indices, TrendTerms: c.trendTerms})
		coarse := p.peak(span{f - 4e-4, f + 4e-4}) - decibels(c.amplitude)
		fine := p.closeUp(f+1/float64(c.length), []float64{f})[0] - decibels(c.amplitude)
		if !(math.Abs(coarse) < 1 && math.Abs(fine) < 0.2) ||
			len(p.power) > 2*longestSegment || len(p.power)*len(p.columns) > workBudget {
			t.Errorf("%+v: off by %v and %v dB, from %d transforms of %d",
				c, coarse, fine, len(p.columns), len(p.power))
		}
	}
}

func TestEigenvaluesMatchTheTraces(t *testing.T) {
	const n = 9
	s := &solver.Solution{Frequencies: []float64{-0.4, 0.1, 0.13}, Powers: []float64{1, 3, 0.5}}
	var want, got [3]float64 // the traces of T, T² and T³
	entry := func(i, j int) (sum complex128) {
		for k, f := range s.Frequencies {
			sum += cmplx.Rect(s.Powers[k], 2*math.Pi*f*float64(i-j))
		}
		return sum
	}
	for i := range n {
		want[0] += real(entry(i, i))
		for j := range n {
			want[1] += real(entry(i, j) * entry(j, i))
			for k := range n {
				want[2] += real(entry(i, j) * entry(j, k) * entry(k, i))
			}
		}
	}
	values, err := eigenvalues(s, mostEigenvalues, gridProduct(n))
	for power := range got {
		for _, value := range values {
			got[power] += math.Pow(value, float64(power+1))
		}
		if err != nil || math.Abs(got[power]/want[power]-1) > 1e-10 {
			t.Errorf("power %d: the sum is %v (%v), want %v", power+1, got[power], err, want[power])
		}
	}
}

func render(t *testing.T, f *Figure, name string) []byte {
	t.Helper()
	var picture bytes.Buffer
	if err := f.Write(&picture, name); err != nil {
		t.Fatal(err)
	}
	return picture.Bytes()
}

// words returns the text of a figure drawn as SVG, which must be sound.
func words(t *testing.T, f *Figure) (texts []string) {
	t.Helper()
	picture := render(t, f, "a.svg")
	if bytes.Contains(picture, []byte("NaN")) || bytes.Contains(picture, []byte("Inf")) {
		t.Error("the picture has a coordinate that is not finite")
	}
	for decoder := xml.NewDecoder(bytes.NewReader(picture)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if text, isText := token.(xml.CharData); isText {
			texts = append(texts, string(text))
		}
	}
}

func estimateOf(t *testing.T, value func(n float64) complex128, settings ram.Settings) Estimate {
	t.Helper()
	data := mat.NewCDense(32, 1, nil)
	for n := range 32 {
		data.Set(n, 0, value(float64(n)))
	}
	settings.KeepPasses = true
	result, err := ram.Estimate(t.Context(), data, &settings)
	if err != nil {
		t.Fatal(err)
	}
	return Estimate{Data: data, Settings: &settings, Result: result}
}

func pair(n float64) complex128 { return cmplx.Rect(1, n) + cmplx.Rect(1, 1.1*n) }

func TestUsersTextStaysText(t *testing.T) {
	e := estimateOf(t, pair, ram.Settings{})
	f := Lines(e, Labels{Title: "</text><b>$\\frac{ & 100%d)\x00\n\xff é 数"})
	if want := "</text><b>$\\frac{ & 100%d)??? é 数"; !slices.Contains(words(t, f), want) {
		t.Errorf("the title %q is missing", want)
	}
	if _, err := png.Decode(bytes.NewReader(render(t, f, "a.png"))); err != nil {
		t.Error(err)
	}
	if !bytes.HasPrefix(render(t, f, "a.pdf"), []byte("%PDF")) {
		t.Error("no PDF was written")
	}
	long := words(t, Lines(e, Labels{Title: strings.Repeat("x", 200) + ": 2 lines"}))
	if !slices.ContainsFunc(long, func(s string) bool {
		return strings.Contains(s, "x…x") && strings.HasSuffix(s, ": 2 lines")
	}) {
		t.Errorf("a long title was not shortened: %q", long)
	}
}

func TestAwkwardResultsAreDrawn(t *testing.T) {
	for name, e := range map[string]Estimate{
		"zeros":     estimateOf(t, func(float64) complex128 { return 0 }, ram.Settings{}),
		"constant":  estimateOf(t, func(float64) complex128 { return 3 }, ram.Settings{}),
		"trend":     estimateOf(t, func(n float64) complex128 { return complex(n, 0) }, ram.Settings{TrendTerms: 2}),
		"tiny rate": estimateOf(t, pair, ram.Settings{Rate: 1e-200}),
		"huge rate": estimateOf(t, pair, ram.Settings{Rate: 1e200, Method: ram.RAM, Noise: ram.NoiseStd(0.01)}),
	} {
		var track Track
		track.Add(0, e.Result)
		figures := []*Figure{Lines(e, Labels{Title: name}), track.Figure(Labels{Title: name})}
		if f, err := Passes(e, Labels{Title: name}); err == nil {
			figures = append(figures, f)
		} else if len(e.Result.Passes) > 0 {
			t.Errorf("%s: %v", name, err)
		}
		for i, f := range figures {
			if !slices.Contains(words(t, f), name) || len(f.panels) > mostPasses {
				t.Errorf("%s: figure %d has no title, or too many rows", name, i)
			}
		}
	}
}

func TestTrackStaysBoundedAndSpansTheRecording(t *testing.T) {
	const frames = 100000
	var track Track
	for i := range frames {
		lines := []ram.Line{{Frequency: 0, Amplitude: 9}, {Frequency: 50, Amplitude: 1}}
		track.Add(float64(i), &ram.Result{Real: true, Lines: lines})
		if len(track.points) > mostTrackPoints {
			t.Fatalf("%d points after %d frames", len(track.points), i+1)
		}
	}
	if first, last := track.points[0], track.points[len(track.points)-1]; first.time != 0 ||
		first.strongest || last.time < 0.99*frames || !last.strongest {
		t.Errorf("the track runs from %+v to %+v", first, last)
	}
}

func TestTicksAreDistinct(t *testing.T) {
	for axis, want := range map[span]string{
		{-0.5, 0.5}:            "-0.4 -0.2 0 0.2 0.4",
		{49.99991, 50.00032}:   "50.0000 50.0001 50.0002 50.0003",
		{0, 1e-9}:              "0 2e-10 4e-10 6e-10 8e-10 1e-09",
		{1.1e12, 1.104000e+12}: "1.1e+12 1.101e+12 1.102e+12 1.103e+12 1.104e+12",
	} {
		var labels []string
		for _, tick := range roundTicks(5).Ticks(axis.low, axis.high) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%v has the ticks %q, want %q", axis, got, want)
		}
	}
}
