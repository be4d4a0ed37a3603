package plot

import (
	"cmp"
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridless-dsp/gridless/ram"
)

// mostTrackPoints bounds a Track. Past it, every other frame is dropped.
const mostTrackPoints = 10000

// Track gathers the lines of frame after frame, in bounded memory.
type Track struct {
	// IsArray says that the results are from ram.DOA.
	IsArray bool

	points []trackPoint
	times  span
	frames int
	// thinning is the number of times that the frames have been halved.
	thinning int
	// azimuths says that the array is not linear.
	azimuths bool
}

type trackPoint struct {
	frame, number              int
	time, value, stderr, level float64
	strongest                  bool
}

// Add records the next frame, whose middle is at the given time.
func (t *Track) Add(time float64, result *ram.Result) {
	frame := t.frames
	if t.frames++; frame == 0 {
		t.times = emptySpan
	}
	t.times = t.times.with(time)
	if !t.keeps(frame) {
		return
	}
	strongest := -1
	for _, l := range result.Lines {
		value, stderr := position(l, t.IsArray)
		if t.IsArray && !math.IsNaN(l.Azimuth) {
			value, stderr, t.azimuths = l.Azimuth, l.AzimuthStderr, true
		}
		if math.IsNaN(value) {
			continue
		}
		isOffset := result.Real && value == 0 && !t.IsArray
		if !isOffset && (strongest < 0 || decibels(l.Amplitude) > t.points[strongest].level) {
			strongest = len(t.points)
		}
		t.points = append(t.points, trackPoint{frame: frame, time: time, value: value, stderr: stderr,
			level: decibels(l.Amplitude), number: l.Track})
	}
	if strongest >= 0 {
		t.points[strongest].strongest = true
	}
	if len(t.points) > mostTrackPoints {
		t.thinning++
		t.points = slices.DeleteFunc(t.points, func(p trackPoint) bool { return !t.keeps(p.frame) })
	}
}

func (t *Track) keeps(frame int) bool { return frame%(1<<t.thinning) == 0 }

// loudLevel is the level of the strongest lines, but for a few wild frames.
func (t *Track) loudLevel() float64 {
	var levels []float64
	for _, p := range t.points {
		if p.strongest {
			levels = append(levels, p.level)
		}
	}
	if len(levels) == 0 {
		return math.Inf(-1)
	}
	slices.Sort(levels)
	return levels[len(levels)*98/100]
}

// shades are the classes of level, by decibels below the loud level.
var shades = []struct {
	label  string
	below  float64
	colour color.Color
	radius vg.Length
}{
	{"the strongest 10 dB", 10, orange, 1.6},
	{"10 to 30 dB below", 30, color.RGBA{0x6b, 0x2f, 0x8f, 0xff}, 1.4},
	{"30 to 50 dB below", 50, blue, 1.2},
	{"weaker", math.Inf(1), sky, 0.9},
}

// byLevel returns a layer for each class of level, and their legend.
func (t *Track) byLevel(size vg.Length) (layers []plot.Plotter, legend []entry) {
	classes, top := make([]marks, len(shades)), t.loudLevel()
	for i, shade := range shades {
		classes[i] = dots(shade.colour, size*shade.radius)
	}
	for _, p := range t.points {
		class := 0
		for class < len(shades)-1 && top-p.level > shades[class].below {
			class++
		}
		classes[class].points = append(classes[class].points, point(p.time, p.value))
	}
	for i, class := range classes {
		if len(class.points) > 0 {
			layers = slices.Insert(layers, 0, plot.Plotter(class))
			legend = append(legend, entry{shades[i].label, class})
		}
	}
	return layers, legend
}

// strongest returns the layers of each frame's strongest line, in the colour of its number or else in orange.
func (t *Track) strongest(radius vg.Length, colours map[int]color.Color) (layers []plot.Plotter) {
	points := map[int][]mark{}
	for _, p := range t.points {
		if p.strongest {
			points[p.number] = append(points[p.number], mark{p.time, p.value, emptySpan, errorBar(p.value, p.stderr)})
		}
	}
	for _, number := range slices.Sorted(maps.Keys(points)) {
		layer := dots(cmp.Or(colours[number], color.Color(orange)), radius)
		layer.points, layer.bar = points[number], draw.LineStyle{Color: color.Gray{0x99}, Width: 0.6}
		layers = append(layers, layer)
	}
	return layers
}

// Figure draws all lines against time, coloured by their tracks if they have any and else by their levels. A second
// panel has each frame's strongest line alone, if that shows more.
func (t *Track) Figure(labels Labels) *Figure {
	f := &Figure{title: labels.Title, rowHeight: 3.8 * vg.Inch}
	if t.azimuths {
		labels.Frequency = "azimuth (°)"
	}
	size := vg.Length(1)
	if t.frames < 100 {
		size = 1.6
	}
	all, near := emptySpan, emptySpan
	var stderrs []float64
	for _, p := range t.points {
		all = all.with(p.value)
		if p.strongest {
			near, stderrs = near.with(p.value), append(stderrs, p.stderr)
		}
	}
	var layers []plot.Plotter
	var colours map[int]color.Color
	if len(t.points) > 0 && t.points[0].number > 0 {
		layers, f.legend, colours = t.byNumber(size * 1.3)
	} else {
		layers, f.legend = t.byLevel(size)
	}
	times := t.times.padded(0.01)
	f.panels = [][]*plot.Plot{{newPanel(labels.Time, labels.Frequency, times, all.padded(0.04), layers...)}}
	if len(stderrs) > 0 && (near.width() < all.width()/2 || len(stderrs) == len(t.points)) {
		// One wild error bar must not flatten the track.
		slices.Sort(stderrs)
		usual := stderrs[len(stderrs)/2]
		near = near.with(near.low-2*usual, near.high+2*usual)
		p := newPanel(labels.Time, labels.Frequency, times, near.padded(0.06), t.strongest(size*1.3, colours)...)
		p.Title.Text = "The strongest in each frame, with two standard errors either way"
		switch {
		case len(stderrs) < len(t.points):
			f.rowHeight = 2.8 * vg.Inch
		case colours != nil:
			f.panels = nil
		default:
			f.panels, f.legend = nil, nil
		}
		f.panels = append(f.panels, []*plot.Plot{p})
	}
	return f
}
