// Package outside runs the Python programs that Gridless is timed against.
package outside

import (
	"context"
	"embed"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/bench/internal/child"
	"github.com/gridless-dsp/gridless/internal/simulate"
)

//go:embed scripts/*.py
var scripts embed.FS

// Python is an interpreter.
type Python struct {
	Path string
	// Threads is the number that its linear algebra may use. Zero leaves that to the environment.
	Threads int
}

// run runs a script, which reads input and reports at least once.
func run[Message any](ctx context.Context, p Python, script string, input any, limit time.Duration,
) ([]Message, bool, error) {
	directory, err := os.MkdirTemp("", "ram-bench")
	if err != nil {
		return nil, false, err
	}
	defer os.RemoveAll(directory)
	if err := os.CopyFS(directory, scripts); err != nil {
		return nil, false, err
	}
	process := child.Process{Args: []string{p.Path, "-B", filepath.Join(directory, "scripts", script)}, Input: input,
		Limit: limit}
	if p.Threads > 0 {
		for _, library := range []string{"OPENBLAS", "MKL", "OMP"} {
			process.Env = append(process.Env, library+"_NUM_THREADS="+strconv.Itoa(p.Threads))
		}
	}
	messages, cut, err := child.Run[Message](ctx, process)
	if err == nil && len(messages) == 0 {
		err = fmt.Errorf("%s reported nothing from %s", p.Path, script)
	}
	return messages, cut != nil, err
}

// Versions returns the versions of Python and of the named packages, or an error if one is missing.
func (p Python) Versions(ctx context.Context, packages ...string) (map[string]string, error) {
	messages, _, err := run[map[string]string](ctx, p, "versions.py", packages, 0)
	if err != nil {
		return nil, err
	}
	return messages[0], nil
}

// WithBestThreads returns the interpreter with one thread or with all cores,
// whichever gives the shorter time. Threads slow small matrices and speed large ones.
func (p Python) WithBestThreads(seconds func(Python) (float64, error)) (Python, error) {
	one, all := Python{p.Path, 1}, Python{p.Path, runtime.GOMAXPROCS(0)}
	alone, err := seconds(one)
	if err != nil || one == all {
		return one, err
	}
	together, err := seconds(all)
	if together < 0.95*alone { // a near tie is noise
		return all, err
	}
	return one, err
}

// FFT returns the median time of NumPy's complex FFT, in seconds.
func (p Python) FFT(ctx context.Context, length int) (float64, error) {
	messages, _, err := run[float64](ctx, p, "time_fft.py", length, 0)
	if err != nil {
		return 0, err
	}
	return messages[0], nil
}

// matrix is a complex matrix in JSON: by rows, with real and imaginary parts in turn.
type matrix struct {
	Rows  int       `json:"rows"`
	Parts []float64 `json:"parts"`
}

func (m matrix) dense() *mat.CDense {
	values := make([]complex128, len(m.Parts)/2)
	for i := range values {
		values[i] = complex(m.Parts[2*i], m.Parts[2*i+1])
	}
	return mat.NewCDense(m.Rows, len(values)/m.Rows, values)
}

// task is the input of the scripts that run the paper's loop.
type task struct {
	Data    matrix  `json:"data"`
	Indices []int   `json:"indices"`
	Length  int     `json:"length"`
	Eta     float64 `json:"eta"`
	Passes  int     `json:"passes"`

	Capon      bool   `json:"capon"`
	Iterations int    `json:"iterations"`
	Directory  string `json:"directory"`
}

func newTask(truth *simulate.Record, passes int) task {
	t := task{Data: matrix{Rows: len(truth.Indices)}, Indices: truth.Indices, Length: truth.Length, Eta: truth.Eta(),
		Passes: passes}
	for _, v := range truth.Data.RawCMatrix().Data {
		t.Data.Parts = append(t.Data.Parts, real(v), imag(v))
	}
	return t
}
