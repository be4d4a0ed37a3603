package report

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gridless-dsp/gridless/internal/fileio"
)

// CheckPlot reports whether Plot would refuse path.
func CheckPlot(path string, inputs ...string) error {
	if !slices.Contains([]string{"png", "svg", "pdf"}, formatOf(path)) {
		return fmt.Errorf("cannot tell in which format to draw %s: end its name in .png, .svg or .pdf", path)
	}
	return fileio.CheckOutput(path, inputs...)
}

func formatOf(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// Plot draws the figures and returns the names of their files. A single figure
// goes to path; several have their names put before its extension.
func (r *Report) Plot(path string, inputs ...string) (written []string, err error) {
	for _, f := range r.Figures {
		name, extension := path, filepath.Ext(path)
		if len(r.Figures) > 1 {
			name = strings.TrimSuffix(path, extension) + "-" + f.Name + extension
		}
		write := func(w io.Writer) error { return f.draw(w, formatOf(path)) }
		if err := fileio.WriteFile(name, write, inputs...); err != nil {
			return written, err
		}
		written = append(written, name)
	}
	return written, nil
}

func (f Figure) draw(w io.Writer, format string) error {
	var plots [][]*plot.Plot
	for panels := range slices.Chunk(f.Panels, f.Columns) {
		row := make([]*plot.Plot, len(panels))
		for i, panel := range panels {
			var err error
			if row[i], err = panel.plot(); err != nil {
				return err
			}
		}
		plots = append(plots, row)
	}
	width := min(6*vg.Inch, 13*vg.Inch/vg.Length(f.Columns))
	height := min(4*vg.Inch, 0.95*width, 10*vg.Inch/vg.Length(len(plots)))
	canvas, err := draw.NewFormattedCanvas(width*vg.Length(f.Columns), height*vg.Length(len(plots)), format)
	if err != nil {
		return err
	}
	const pad = 4 * vg.Millimeter
	tiles := draw.Tiles{Rows: len(plots), Cols: f.Columns, PadX: pad, PadY: pad, PadTop: pad, PadBottom: pad,
		PadLeft: pad, PadRight: pad}
	for i, row := range plot.Align(plots, tiles, draw.New(canvas)) {
		for j, tile := range row {
			plots[i][j].Draw(tile)
		}
	}
	_, err = canvas.WriteTo(w)
	return err
}
