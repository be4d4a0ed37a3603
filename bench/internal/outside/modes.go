package outside

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

// Modes is a method's frequencies and decays for one draw, in our signs, with its processor time.
type Modes struct {
	Seconds float64
	Tones   []simulate.Tone
}

// Pencil runs a matrix pencil on complete draws with the same number of tones, and repeats each for some time.
func (p Python) Pencil(ctx context.Context, draws []*simulate.Series, each time.Duration) ([]Modes, error) {
	parts := make([][]float64, len(draws))
	for i, draw := range draws {
		parts[i] = vec.Floats(draw.Values)
	}
	answers, _, err := run[Modes](ctx, p, "time_pencil.py",
		map[string]any{"draws": parts, "lines": len(draws[0].Tones), "seconds": each.Seconds()}, 0)
	if err == nil && len(answers) != len(draws) {
		err = fmt.Errorf("the matrix pencil answered %d of %d draws", len(answers), len(draws))
	}
	return answers, err
}

// Harminv is the path of S. Johnson's command. It is under the GPL, so it only ever runs as a process.
type Harminv string

// call runs the command on one thread, and returns its output and processor time.
func (h Harminv) call(ctx context.Context, input []byte, args ...string) (string, float64, error) {
	var complaints strings.Builder
	cmd := exec.CommandContext(ctx, string(h), args...)
	cmd.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &complaints
	output, err := cmd.Output()
	if err != nil {
		return "", 0, fmt.Errorf("%s: %w %s", h, err, strings.TrimSpace(complaints.String()))
	}
	return string(output), (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), nil
}

// Version returns the command's, and the time that it takes to start and print only that.
func (h Harminv) Version(ctx context.Context) (version string, seconds float64, err error) {
	output, seconds, err := h.call(ctx, nil, "-V")
	if err != nil {
		return "", 0, err
	}
	if _, err := fmt.Sscanf(output, "harminv %s", &version); err != nil {
		return "", 0, fmt.Errorf("%s does not say that it is harminv: %w", h, err)
	}
	return version, seconds, nil
}

// Modes runs the command at its defaults over the whole band. The time leaves out that of its start.
func (h Harminv) Modes(ctx context.Context, draw *simulate.Series) (Modes, error) {
	var input []byte
	for _, v := range draw.Values {
		input = fmt.Appendf(input, "%.17g%+.17gi\n", real(v), imag(v))
	}
	_, start, err := h.Version(ctx)
	if err != nil {
		return Modes{}, err
	}
	// With -n its frequencies have our sign.
	output, seconds, err := h.call(ctx, input, "-n", "--", "-0.5-0.5")
	if err != nil {
		return Modes{}, err
	}
	m := Modes{Seconds: seconds - start}
	_, rows, _ := strings.Cut(output, "\n")
	for row := range strings.Lines(rows) {
		var tone simulate.Tone
		if _, err := fmt.Sscanf(row, "%g, %g,", &tone.Frequency, &tone.Decay); err != nil {
			return Modes{}, fmt.Errorf("%s printed %q: %w", h, row, err)
		}
		m.Tones = append(m.Tones, tone)
	}
	return m, nil
}
