package speed

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/gridless-dsp/gridless/bench/internal/outside"
	"github.com/gridless-dsp/gridless/bench/internal/report"
	"github.com/gridless-dsp/gridless/internal/measured"
)

// measuredFiles are arguments of the ram command, which reads the files as a user's would be read.
var measuredFiles = []string{
	"estimate 51peg.rv",
	"estimate beta.npy --rate 1000",
	"estimate co2.csv",
	"estimate fid31p.txt --iq --rate 10000",
	"estimate gaba13c.npy",
	"estimate halifax_2003.csv",
	"estimate hammer.mat --var Time_chan_2",
	"estimate hd164922.txt --columns mnvel --errors errvel --group tel",
	"estimate kic9651065.txt --band 0:45",
	"estimate linear11375941.csv --band 0:25",
	"estimate mains.wav",
	"estimate melbourne.csv",
	"estimate microstrip.npy",
	"estimate radar_cube.npy --axes 1,2,3",
	"estimate scope.csv --columns CH1",
	"estimate sirad30.npy",
	"estimate soprano.wav",
	"estimate taxi.csv",
	"estimate vibraphone.wav",
	"doa bluetooth.npy --circle 0.05958 --carrier 2.4025e9",
	"doa infrasound.npy --positions infrasound_positions.csv --rate 100",
	"doa lofar.npy --positions lofar_positions.csv --carrier 68359375 --covariance 195000",
	"doa microphones/3_at_150cm.wav --positions microphones/positions.csv",
	"doa radar86.npy",
}

// fileRun is what the command reports of one file, and the most memory that it held.
type fileRun struct {
	Seconds             float64
	Observed, Snapshots int
	Lines               []json.RawMessage
	Sources             []json.RawMessage
	peak                float64
}

// timeFiles runs the ram command on each measured file.
func (p Plan) timeFiles(ctx context.Context, out *report.Report, python outside.Python) error {
	table := out.NewTable("Measured files", "file", "values", "time", "FFTs", "memory above idle", "lines")
	table.Note = fmt.Sprintf("A time is the median of the command's own `seconds`, which leaves out reading the file. "+
		"An FFT is NumPy's, of %d complex points.", yardstick)
	folder := filepath.Join(measured.Folder, "measured")
	if _, err := os.Stat(folder); errors.Is(err, os.ErrNotExist) {
		table.Add(report.Text("no data in " + measured.Folder))
		return nil
	}
	command, err := findCommand()
	if err != nil {
		return err
	}
	_, idle, err := runCommand(ctx, command, folder, "--version")
	if err != nil {
		return err
	}
	for _, arguments := range measuredFiles {
		name, runs := strings.Fields(arguments)[1], make([]fileRun, p.Draws)
		p.Progress("%s", name)
		for i := range runs {
			output, peak, err := runCommand(ctx, command, folder,
				fmt.Sprintf("%s --json --workers 1 --timeout %v", arguments, p.Limit))
			if runs[i].peak = peak; err == nil {
				err = json.Unmarshal(output, &runs[i])
			}
			if err != nil {
				return fmt.Errorf("ram %s: %w", arguments, err)
			}
		}
		fft, err := python.FFT(ctx, yardstick) // next to each run, since the machine's speed drifts
		if err != nil {
			return err
		}
		took := report.Median(runs, func(r fileRun) report.Measure { return report.Exact(r.Seconds) })
		memory := report.Median(runs, func(r fileRun) report.Measure { return report.Exact(math.Max(0, r.peak-idle)) })
		table.Add(report.Text(name), report.Int(runs[0].Observed*runs[0].Snapshots), took.In(report.Seconds),
			took.Over(report.Exact(fft)).In(report.Ratio), memory.In(report.Bytes),
			report.Int(len(runs[0].Lines)+len(runs[0].Sources)))
	}
	return nil
}

// findCommand returns the ram beside this program, or else the one on the PATH.
func findCommand() (string, error) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), "ram")); err == nil {
			return path, nil
		}
	}
	path, err := exec.LookPath("ram")
	if err != nil {
		return "", fmt.Errorf("the measured files need the ram command, beside this program or on the PATH: %w", err)
	}
	return path, nil
}

// runCommand runs a program on one core, and returns its output and its peak memory in bytes.
func runCommand(ctx context.Context, program, folder, arguments string) ([]byte, float64, error) {
	cmd := exec.CommandContext(ctx, program, strings.Fields(arguments)...)
	var complaints strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = folder, append(os.Environ(), "GOMAXPROCS=1", "OPENBLAS_NUM_THREADS=1"), &complaints
	output, err := cmd.Output()
	if err != nil {
		return nil, 0, fmt.Errorf("%w: %s", err, strings.TrimSpace(complaints.String()))
	}
	return output, peakMemory(cmd.ProcessState), nil
}
