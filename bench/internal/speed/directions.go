package speed

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/quality"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/measured"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// DirectionParts names the parts of Directions.
var DirectionParts = []string{"circle", "noises", "room"}

// contest gathers, for each direction finder in turn, its times over ours and its errors. Ours is the first.
type contest struct {
	names  []string
	times  [][]report.Measure
	misses [][]float64
}

// enter runs DOA on one draw, and adds it with the others' findings.
func (c *contest) enter(ctx context.Context, data mat.CMatrix, settings ram.Settings, truth []float64,
	others []outside.Finding,
) error {
	var seconds []report.Measure
	var result *ram.Result
	for began := time.Now(); len(seconds) < 5 || time.Since(began) < shortRun; {
		var err error
		if result, err = ram.DOA(ctx, data, &settings); err != nil {
			return err
		}
		seconds = append(seconds, timeOf(result))
	}
	ours := outside.Finding{Name: "doa", Seconds: report.Quantile(seconds, 0.5).Value, Azimuths: quality.Angles(result)}
	for i, f := range slices.Concat([]outside.Finding{ours}, others) {
		if i == len(c.names) {
			c.names, c.times, c.misses = append(c.names, f.Name), append(c.times, nil), append(c.misses, nil)
		}
		c.times[i] = append(c.times[i], report.Exact(f.Seconds))
		c.misses[i] = append(c.misses[i], quality.Misses(truth, f.Azimuths)...)
	}
	return nil
}

// tabulate adds a row for each finder, and checks that the named one is no faster.
func (c *contest) tabulate(table, checks *report.Table, scene, rival string) {
	for i, name := range c.names {
		ratios := make([]report.Measure, len(c.times[i]))
		for draw, took := range c.times[i] {
			ratios[draw] = took.Over(c.times[0][draw])
		}
		ratio := report.Quantile(ratios, 0.5)
		table.Add(report.Text(scene), report.Text(name), report.Plain.Of(quality.RMS(c.misses[i])),
			report.Quantile(c.times[i], 0.5).In(report.Seconds), ratio.In(report.Ratio))
		if name == rival {
			checks.Check(scene+": "+name, ratio, report.Ratio, report.AtLeast(1))
		}
	}
}

func (c *contest) listen(ctx context.Context, python outside.Python, rows, positions [][]float64, truth []float64,
) error {
	others, err := python.Listen(ctx, rows, positions, measured.Rate, len(truth))
	if err != nil {
		return err
	}
	return c.enter(ctx, simulate.Matrix(rows), ram.Settings{Positions: positions, Rate: measured.Rate}, truth, others)
}

// Directions sets DOA beside NumPy's MUSIC at a circle, and beside pyroomacoustics on sound.
func (p Plan) Directions(ctx context.Context, out *report.Report, python outside.Python, parts []string) error {
	checks := out.NewChecks("Their time over doa's: medians over the draws")
	table := out.NewTable("Direction finders", "scene", "method", "RMS azimuth error, °", "time", "over doa's")
	table.Note = "All but doa are told the number of sources, and search a 1° grid."
	var circle, noises contest
	for draw := 0; draw < p.Draws && slices.Contains(parts, "circle"); draw++ {
		p.Progress("a circle, draw %d", draw+1)
		w := simulate.Layouts[0].Three(simulate.NewRand(p.Seed+uint64(draw)), false)
		others, err := python.MUSIC(ctx, w)
		if err == nil {
			truth := []float64{w.Sources[0].Azimuth, w.Sources[1].Azimuth, w.Sources[2].Azimuth}
			err = circle.enter(ctx, w.Data, ram.Settings{Positions: w.Positions}, truth, others)
		}
		if err != nil {
			return err
		}
	}
	circle.tabulate(table, checks, simulate.Layouts[0].Name, "NumPy's MUSIC")
	for draw := 0; draw < p.Draws && slices.Contains(parts, "noises"); draw++ {
		p.Progress("two noises, draw %d", draw+1)
		rng := simulate.NewRand(p.Seed + uint64(draw))
		scene := simulate.TwoNoises(rng, measured.Square)
		truth := []float64{scene.Sources[0].Azimuth, scene.Sources[1].Azimuth}
		if err := noises.listen(ctx, python, scene.Record(rng), scene.Positions, truth); err != nil {
			return err
		}
	}
	noises.tabulate(table, checks, "two noises 40° apart", "")
	for talkers := 1; talkers <= 3 && slices.Contains(parts, "room"); talkers++ {
		scene := fmt.Sprintf("a measured room, %d talking", talkers)
		p.Progress("%s", scene)
		room, err := inRoom(ctx, python, talkers)
		if errors.Is(err, fs.ErrNotExist) {
			table.Add(report.Text(scene), report.Text("no data in "+measured.Folder))
		} else if err != nil {
			return err
		}
		room.tabulate(table, checks, scene, "NormMUSIC")
	}
	return nil
}

func inRoom(ctx context.Context, python outside.Python, talkers int) (room contest, err error) {
	for _, r := range measured.Room(talkers) {
		rows, err := r.Read(measured.Folder)
		if err == nil {
			err = room.listen(ctx, python, rows, r.Positions, r.Angles)
		}
		if err != nil {
			return contest{}, err
		}
	}
	return room, nil
}
