package quality

import (
	"context"
	"fmt"
	"slices"

	"github.com/gridless-dsp/gridless/bench/internal/report"
)

// trial is a method on a scene, and the figures that are read from its runs.
type trial struct {
	name    string
	draw    scene
	method  method
	figures []figure
}

type figure struct {
	name   string
	value  func(runs) float64
	unit   report.Unit
	target report.Target
}

// groups are the parts of Accuracy. A new one is a function that returns its trials, and a line here.
var groups = []struct {
	name   string
	trials func() []trial
}{
	{"noiseless", noiselessTrials},
	{"noise", noiseTrials},
	{"doa", arrayTrials},
	{"pair", pairTrials},
	{"coarray", coarrayTrials},
	{"imperfect", imperfectTrials},
}

// Groups names the parts of Accuracy.
func Groups() (names []string) {
	for _, g := range groups {
		names = append(names, g.name)
	}
	for _, g := range seriesGroups {
		names = append(names, g.name)
	}
	names = append(names, wideGroup, familiesGroup, axesGroup, trackingGroup)
	for _, g := range directionGroups {
		names = append(names, g.name)
	}
	return names
}

// Accuracy sets each accuracy figure of the chosen groups beside its target.
func (s Sweep) Accuracy(ctx context.Context, out *report.Report, chosen []string) error {
	s = s.orRuns(200)
	table := out.NewChecks(fmt.Sprintf("Accuracy, %d runs each", s.Runs))
	table.Note = "ANM and RAM are told the noise level. " +
		"The refined method is told neither that nor the number of lines."
	var trials []trial
	for _, g := range groups {
		if slices.Contains(chosen, g.name) {
			trials = append(trials, g.trials()...)
		}
	}
	for _, t := range trials {
		s.Progress("%s, %s", t.name, t.method.name)
		results, err := s.run(ctx, t.draw, t.method)
		if err != nil {
			return err
		}
		for _, f := range t.figures {
			name := fmt.Sprintf("%s, %s: %s", t.name, t.method.name, f.name)
			table.Check(name, report.Exact(f.value(results)), f.unit, f.target)
		}
	}
	for _, g := range seriesGroups {
		if slices.Contains(chosen, g.name) {
			if err := s.checkSeries(ctx, table, g.trials()); err != nil {
				return err
			}
		}
	}
	if slices.Contains(chosen, wideGroup) {
		if err := s.checkWide(ctx, table); err != nil {
			return err
		}
	}
	if slices.Contains(chosen, familiesGroup) {
		if err := s.checkFamilies(ctx, table); err != nil {
			return err
		}
	}
	if slices.Contains(chosen, axesGroup) {
		if err := s.checkAxes(ctx, table); err != nil {
			return err
		}
	}
	if slices.Contains(chosen, trackingGroup) {
		if err := s.checkTracking(ctx, table); err != nil {
			return err
		}
	}
	return s.checkDirections(ctx, table, chosen)
}

func shareOf(name string, passes func(run) bool, target report.Target) figure {
	return figure{name, func(rs runs) float64 { return rs.share(passes) }, report.Share, target}
}

var noTarget report.Target
