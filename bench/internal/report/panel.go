package report

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// colours are Okabe and Ito's, which colour-blind readers can tell apart.
var colours = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255},
	{86, 180, 233, 255}, {0, 0, 0, 255},
}

func (p Panel) plot() (*plot.Plot, error) {
	out := plot.New()
	out.Title.Text = p.Title
	out.Legend.TextStyle.Font.Size = 9
	out.Legend.Top, out.Legend.Padding = true, 2
	if len(p.Shares) > 0 {
		out.Add(shareMap(p.Shares))
	}
	var xs []float64
	bounds := false
	for i, s := range p.Series {
		s.Points = slices.DeleteFunc(slices.Clone(s.Points), func(at Point) bool {
			return !p.X.holds(at.X) || !p.Y.holds(at.Y)
		})
		for _, at := range s.Points {
			xs, bounds = append(xs, at.X), bounds || at.Bound
		}
		if err := s.addTo(out, colours[i%len(colours)]); err != nil {
			return nil, err
		}
	}
	if bounds {
		out.Legend.Add("lower bound", &plotter.Scatter{GlyphStyle: boundGlyph(color.Gray{100})})
	}
	p.X.apply(&out.X)
	p.Y.apply(&out.Y)
	if slices.ContainsFunc(p.Series, func(s Series) bool { return s.Style == Curve }) {
		out.X.Tick.Marker = ticksAt(xs)
		makeRoomForLegend(&out.X, p.X.Log)
		if !p.Y.Log {
			out.Y.Min, out.Y.Max = 0, 1.05*out.Y.Max
		}
	}
	return out, nil
}

func (a Axis) holds(v float64) bool {
	return (v > 0 || !a.Log) && (a.Min == a.Max || a.Min <= v && v <= a.Max)
}

func (a Axis) apply(axis *plot.Axis) {
	axis.Label.Text = a.Title
	if a.Min != a.Max {
		axis.Min, axis.Max = a.Min, a.Max
	}
	if a.Log {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		if !(0 < axis.Min && axis.Min <= axis.Max) {
			axis.Min, axis.Max = 1, 1
		}
		axis.Min, axis.Max = axis.Min/1.5, axis.Max*1.5
	}
	if len(a.Labels) > 0 {
		ticks := make(plot.ConstantTicks, len(a.Labels))
		for i, label := range a.Labels {
			ticks[i] = plot.Tick{Value: float64(i), Label: label}
		}
		axis.Tick.Marker, axis.Min, axis.Max = ticks, -0.5, float64(len(ticks))-0.5
	}
}

// logTicks labels the powers of ten, and 2 and 5 times them too on a short axis.
func logTicks(low, high float64) []plot.Tick {
	ticks := plot.LogTicks{Prec: -1}.Ticks(low, high)
	for i, tick := range ticks {
		if digit := strconv.FormatFloat(tick.Value, 'e', 0, 64)[0]; high < 300*low && (digit == '2' || digit == '5') {
			ticks[i].Label = strconv.FormatFloat(tick.Value, 'g', 6, 64)
		}
	}
	return ticks
}

func makeRoomForLegend(x *plot.Axis, log bool) {
	const room = 0.35
	if log {
		x.Max *= math.Pow(x.Max/x.Min, room)
	} else {
		x.Max += room * (x.Max - x.Min)
	}
}

// ticksAt marks each distinct value, and labels every other one if there are many.
func ticksAt(values []float64) (ticks plot.ConstantTicks) {
	slices.Sort(values)
	values = slices.Compact(values)
	for i, v := range values {
		ticks = append(ticks, plot.Tick{Value: v})
		if len(values) < 7 || i%2 == 1 {
			ticks[i].Label = strconv.FormatFloat(v, 'f', -1, 64)
		}
	}
	return ticks
}

func boundGlyph(c color.Color) draw.GlyphStyle {
	return draw.GlyphStyle{Color: c, Radius: 4, Shape: draw.TriangleGlyph{}}
}

func (s Series) addTo(out *plot.Plot, colour color.Color) error {
	if len(s.Points) == 0 {
		return nil
	}
	var values, bounds plotter.XYs
	for _, at := range s.Points {
		if at.Bound {
			bounds = append(bounds, plotter.XY{X: at.X, Y: at.Y})
		} else {
			values = append(values, plotter.XY{X: at.X, Y: at.Y})
		}
	}
	line, marks, err := plotter.NewLinePoints(values)
	if err != nil {
		return err
	}
	line.Color, marks.GlyphStyle = colour, draw.GlyphStyle{Color: colour, Radius: 2.5, Shape: draw.CircleGlyph{}}
	switch s.Style {
	case Rules:
		out.Add(uprights{values, draw.LineStyle{Color: color.Gray{170}, Width: 0.75}, true})
	case Stems:
		out.Add(uprights{values, line.LineStyle, false}, marks)
	case Dots:
		marks.Radius = 1
		out.Add(marks)
	default:
		out.Add(line, marks, &plotter.Scatter{XYs: bounds, GlyphStyle: boundGlyph(colour)})
	}
	if s.Name != "" {
		out.Legend.Add(s.Name, line, marks)
	}
	return nil
}

// uprights draws a vertical line up to each point, or through the whole panel.
type uprights struct {
	points plotter.XYs
	style  draw.LineStyle
	whole  bool
}

func (u uprights) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for _, at := range u.points {
		top := c.Max.Y
		if !u.whole {
			top = y(at.Y)
		}
		c.StrokeLine2(u.style, x(at.X), c.Min.Y, x(at.X), top)
	}
}

// shareMap draws cells from white at 0 to blue at 1, each with its percentage.
type shareMap [][]float64

func (m shareMap) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	style := p.X.Tick.Label
	style.Font.Size, style.XAlign, style.YAlign = 8, draw.XCenter, draw.YCenter
	for i, row := range m {
		for j, share := range row {
			left, right, low, high := x(float64(j)-0.5), x(float64(j)+0.5), y(float64(i)-0.5), y(float64(i)+0.5)
			shade := func(full uint8) uint8 { return 255 - uint8(share*float64(255-full)) }
			c.FillPolygon(color.RGBA{shade(colours[0].R), shade(colours[0].G), shade(colours[0].B), 255},
				[]vg.Point{{X: left, Y: low}, {X: right, Y: low}, {X: right, Y: high}, {X: left, Y: high}})
			if style.Color = color.Black; share > 0.6 {
				style.Color = color.White
			}
			c.FillText(style, vg.Point{X: x(float64(j)), Y: y(float64(i))}, strconv.Itoa(int(math.Round(100*share))))
		}
	}
}
