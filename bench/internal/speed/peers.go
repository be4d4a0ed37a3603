package speed

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/quality"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/simulate"
	"github.com/gridless-dsp/gridless/ram"
)

// match is a family of complete draws on which the default method meets its peers.
type match struct {
	part                   string
	rows, snapshots, lines int
	// lead is how many times as fast as the first peer the default method should be.
	lead float64
}

var matches = []match{
	{"64", 64, 1, 4, 1}, {"256", 256, 1, 8, 5}, {"1024", 1024, 1, 20, 30},
	{"8x200", 8, 200, 2, 1}, {"16x1000", 16, 1000, 4, 1}, {"8x50000", 8, 50000, 2, 1},
}

const (
	// eachDraw is how long a method is repeated on a draw.
	eachDraw = 10 * time.Millisecond
	// mostValues bounds the data of all the draws of a match, which go to Python together.
	mostValues = 4 << 20
	// sensorNoise puts each source 10 dB above the noise.
	sensorNoise = 0.316
)

// PeerParts names the parts of Peers. The last adds nafflib to the series.
func PeerParts() (parts []string) {
	for _, m := range matches {
		parts = append(parts, m.part)
	}
	return append(parts, string(outside.NAFF))
}

func (m match) String() string {
	if m.snapshots == 1 {
		return fmt.Sprintf("N=%d K=%d", m.rows, m.lines)
	}
	return fmt.Sprintf("%d sensors × %d, K=%d", m.rows, m.snapshots, m.lines)
}

func (m match) draw(rng *rand.Rand) *simulate.Record {
	if m.snapshots == 1 {
		return simulate.ClosePair(rng, m.rows, m.rows, m.lines, noiseStd)
	}
	r := &simulate.Record{
		Length: m.rows, Indices: simulate.Indices(rng, m.rows, m.rows), NoiseStd: sensorNoise,
		Frequencies: simulate.Separated(rng, m.lines, 1/float64(m.rows)),
		Amplitudes:  simulate.Amplitudes(rng, m.lines, m.snapshots, simulate.Normal),
	}
	return r.Observe(rng, m.snapshots)
}

// answer times the default method on a draw.
func (m match) answer(ctx context.Context, data mat.CMatrix) (outside.Answer, error) {
	estimate := ram.Estimate
	if m.snapshots > 1 {
		estimate = ram.DOA
	}
	var answer outside.Answer
	result, err := estimate(ctx, data, nil)
	if err != nil {
		return answer, err
	}
	for _, line := range result.Lines {
		answer.Frequencies = append(answer.Frequencies, line.Frequency)
	}
	_, answer.Seconds, err = meanTime(func() (*ram.Result, error) { return estimate(ctx, data, nil) })
	return answer, err
}

// meanTime repeats an estimate for eachDraw, and returns its last result and its mean processor time.
func meanTime(estimate func() (*ram.Result, error)) (result *ram.Result, seconds float64, err error) {
	for runs, began := 0.0, processorTime(); runs*seconds < eachDraw.Seconds(); {
		if result, err = estimate(); err != nil {
			return nil, 0, err
		}
		runs++
		seconds = (processorTime() - began).Seconds() / runs
	}
	return result, seconds, nil
}

// Peers sets the default method beside ESPRIT, root-MUSIC and nafflib.
func (p Plan) Peers(ctx context.Context, out *report.Report, python outside.Python, parts []string) error {
	checks := out.NewChecks("Against the peers, on one core")
	table := out.NewTable("Time and error", "case", "draws", "method", "median time", "over ours", "RMS error × N",
		"median error × N", "right count")
	table.Note = "Times are the processor's. All but ours are told the number of lines. " +
		"A line's error is its distance to the nearest estimate, " +
		"and the median is of each draw's RMS. Over ours: the median of each draw's ratio."
	for _, m := range matches {
		if !slices.Contains(parts, m.part) {
			continue
		}
		p.Progress("%v", m)
		draws := make([]*simulate.Record, min(p.Draws, mostValues/(m.rows*m.snapshots)))
		ours := make([]outside.Answer, len(draws))
		for i := range draws {
			var err error
			draws[i] = m.draw(simulate.NewRand(p.Seed + uint64(i)))
			if ours[i], err = m.answer(ctx, draws[i].Data); err != nil {
				return err
			}
		}
		_, ourError := m.tabulate(table, "ours", draws, ours, ours)
		for i, peer := range m.peers(slices.Contains(parts, string(outside.NAFF))) {
			theirs, err := python.Answers(ctx, peer, draws, eachDraw)
			if err != nil {
				return err
			}
			lead, theirError := m.tabulate(table, string(peer), draws, theirs, ours)
			if i == 0 {
				checks.Check(fmt.Sprintf("%v: %s's time over ours", m, peer), lead, report.Ratio,
					report.AtLeast(m.lead))
			}
			if peer == outside.ESPRIT {
				checks.Check(fmt.Sprintf("%v: our error over %s's", m, peer), ourError.Over(theirError), report.Ratio,
					report.AtMost(1))
			}
		}
	}
	return nil
}

func (m match) peers(withNAFF bool) []outside.Peer {
	switch {
	case m.snapshots > 1:
		return []outside.Peer{outside.RootMUSIC}
	case withNAFF:
		return []outside.Peer{outside.ESPRIT, outside.NAFF}
	}
	return []outside.Peer{outside.ESPRIT}
}

// tabulate adds a method's row, and returns its time over ours and its RMS error.
func (m match) tabulate(table *report.Table, name string, draws []*simulate.Record, answers, ours []outside.Answer,
) (ratio, rms report.Measure) {
	var seconds, ratios []report.Measure
	var errors []float64
	right := 0.0
	for i, a := range answers {
		seconds, ratios = append(seconds, report.Exact(a.Seconds)),
			append(ratios, report.Exact(a.Seconds/ours[i].Seconds))
		errors = append(errors, float64(m.rows)*quality.RMS(simulate.Errors(draws[i].Frequencies, a.Frequencies)))
		if len(a.Frequencies) == m.lines {
			right++
		}
	}
	ratio, rms = report.Quantile(ratios, 0.5), report.Exact(quality.RMS(errors))
	table.Add(report.Text(m.String()), report.Int(len(draws)), report.Text(name),
		report.Quantile(seconds, 0.5).In(report.Seconds), ratio.In(report.Ratio), rms.In(report.Plain),
		report.Median(errors, report.Exact).In(report.Plain), report.Share.Of(right/float64(len(draws))))
	return ratio, rms
}
