package report

import (
	"fmt"
	"regexp"
	"slices"
)

// Figure is a grid of panels, filled by rows.
type Figure struct {
	// Name tells the files of one report's figures apart.
	Name    string  `json:"name"`
	Columns int     `json:"columns"`
	Panels  []Panel `json:"panels"`
}

// Panel is a pair of axes with series or a map.
type Panel struct {
	Title  string   `json:"title"`
	X      Axis     `json:"x"`
	Y      Axis     `json:"y"`
	Series []Series `json:"series,omitempty"`
	// Shares is a map of values from 0 to 1, with a row for each label of Y and a column for each of X.
	Shares [][]float64 `json:"shares,omitempty"`
}

// Axis spans Min to Max if they differ, and otherwise the data.
type Axis struct {
	Title  string   `json:"title,omitempty"`
	Log    bool     `json:"log,omitempty"`
	Min    float64  `json:"min,omitempty"`
	Max    float64  `json:"max,omitempty"`
	Labels []string `json:"labels,omitempty"`
}

// Style says how a series is drawn.
type Style string

// The styles.
const (
	Curve Style = "curve" // marks joined by lines
	Dots  Style = "dots"
	Stems Style = "stems"
	Rules Style = "rules" // a faint vertical line at each X
)

// Series is in the legend if it has a name. Its colour follows from its place in the panel.
type Series struct {
	Name   string  `json:"name,omitempty"`
	Style  Style   `json:"style"`
	Points []Point `json:"points"`
}

// Point is drawn apart from its curve if Y is only a lower bound.
type Point struct {
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	Bound bool    `json:"bound,omitempty"`
}

// Add appends a point, unless y is not positive or is NaN.
func (s *Series) Add(x float64, y Measure) {
	if y.Value > 0 {
		s.Points = append(s.Points, Point{x, y.Value, y.Bound})
	}
}

var figureName = regexp.MustCompile(`^[a-z0-9-]+$`)

func (f Figure) validate() error {
	const mostPanels = 64
	if !figureName.MatchString(f.Name) {
		return fmt.Errorf("the figure's name %q may hold only a to z, digits and hyphens", f.Name)
	}
	if f.Columns < 1 || len(f.Panels) == 0 || len(f.Panels) > mostPanels || len(f.Panels)%f.Columns != 0 {
		return fmt.Errorf("figure %q has %d panels in %d columns", f.Name, len(f.Panels), f.Columns)
	}
	for _, p := range f.Panels {
		ragged := slices.ContainsFunc(p.Shares, func(row []float64) bool {
			return len(row) == 0 || len(row) != len(p.X.Labels)
		})
		if ragged || len(p.Shares) != len(p.Y.Labels) {
			return fmt.Errorf("the map of panel %q does not match its labels", p.Title)
		}
	}
	return nil
}
