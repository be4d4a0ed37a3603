package main

import (
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
	"github.com/gridless-dsp/gridless/cscs"
	"github.com/gridless-dsp/gridless/internal/reference"
	"github.com/gridless-dsp/gridless/internal/solvers"
)

func TestPassesHaveTheRecordedObjectives(t *testing.T) {
	for _, name := range reference.Names {
		t.Run(name, func(t *testing.T) {
			c := reference.Load(name)
			got := report(t, "estimate", referenceFile(name), "--method", "ram", "--eta", fmt.Sprint(c.Eta),
				"--max-passes", fmt.Sprint(reference.MaxPasses))
			// Rounding can move the stop of a noiseless case by one pass.
			if extra := len(got.Passes) - len(c.Passes); extra != 0 && (c.Eta > 0 || extra*extra > 1) {
				t.Errorf("%d passes, want %d", len(got.Passes), len(c.Passes))
			}
			for i, pass := range got.Passes[:min(len(got.Passes), len(c.Passes))] {
				if want := c.Passes[i]; pass.Epsilon != want.Epsilon ||
					math.Abs(pass.Objective/want.Objective-1) > 1e-5 || pass.Gap > 1e-6 {
					t.Errorf("pass %d is %+v, want ε %v and objective %v", i+1, pass, want.Epsilon, want.Objective)
				}
			}
		})
	}
}

func TestEachCosineIsListedOnce(t *testing.T) {
	path := save(t, 64, 1, func(n, _ int) complex128 {
		return complex(1+2*math.Cos(2*math.Pi*0.1*float64(n)+0.3)+0.5*math.Pow(-1, float64(n)), 0)
	})
	got := report(t, "estimate", path)
	near(t, got.frequencies(), 1e-9, 0, 0.1, 0.5)
	near(t, got.amplitudes(), 1e-9, 1, 2, 0.5)
	near(t, got.each(func(l printedLine) float64 { return l.Phase }), 1e-9, 0, 0.3, 0)
	near(t, report(t, "estimate", path, "--rate", "400").frequencies(), 1e-6, 0, 40, 200)
	among(t, report(t, "estimate", path, "--complex").frequencies(), 1e-9, -0.1, 0.1)
}

func plane(t *testing.T, sensors int, spacing, angle float64) string {
	return save(t, sensors, 1, func(n, _ int) complex128 {
		return tone(spacing * float64(n) * math.Sin(angle*math.Pi/180))
	})
}

func TestAnglesHaveTheRightSign(t *testing.T) {
	for _, angle := range []float64{45, -45} {
		near(t, report(t, "doa", plane(t, 5, 0.33356, angle), "--spacing", "0.33356").angles(), 1e-6, angle)
	}
}

func TestAliasIsNamed(t *testing.T) {
	path := plane(t, 8, 0.8, 50)
	got := report(t, "doa", path, "--spacing", "0.8")
	among(t, append(got.angles(), got.Lines[0].Aliases...), 0.05, 50, -28.9)
	table := expect(t, 0, "doa", path, "--spacing", "0.8")
	mentions(t, table.out, "50.0", "-28.9", "aliases")
	mentions(t, table.messages, "warning", "50.0°", "-28.9°")
}

func TestCovarianceGivesTheAnglesOfItsSnapshots(t *testing.T) {
	path, _ := simulated(t, "array.npy", "--angles -20,3,12 --length 8 --snapshots 50 --noise-std 0.2")
	data, err := formats.Read(path, formats.Options{Layout: formats.Sensors})
	if err != nil {
		t.Fatal(err)
	}
	covariance := save(t, 8, 8, func(i, j int) (sum complex128) {
		for l := range 50 {
			sum += data.Matrix.At(i, l) * cmplx.Conj(data.Matrix.At(j, l)) / 50
		}
		return sum
	})
	want := report(t, "doa", path).angles()
	near(t, want, 0.5, -20, 3, 12)
	near(t, report(t, "doa", covariance, "--covariance", "50", "--capon").angles(), 1e-3, want...)
}

func TestIndicesPlaceTheRows(t *testing.T) {
	indices := []int{9, 0, 1, 4, 5, 6, 13}
	path := save(t, len(indices), 1, func(i, _ int) complex128 { return tone(0.31 * float64(indices[i])) })
	got := report(t, "estimate", "--indices", "9, 0,1,4-6,13", path, "--length", "20")
	near(t, got.frequencies(), 1e-9, 0.31)
	if got.Length != 20 || got.Observed != 7 {
		t.Errorf("%d of %d rows, want 7 of 20", got.Observed, got.Length)
	}
}

func TestDetrendTakesADegree(t *testing.T) {
	path := save(t, 64, 1, func(n, _ int) complex128 { return tone(0.2*float64(n)) + complex(3+0.01*float64(n*n), 0) })
	near(t, report(t, "estimate", path, "--detrend", "2").frequencies(), 1e-9, 0.2)
	offset := save(t, 64, 1, func(n, _ int) complex128 { return tone(0.2*float64(n)) + 3 })
	near(t, report(t, "estimate", offset, "--detrend", "0").frequencies(), 1e-9, 0.2)
}

func TestNoLinesIsAResultThatSaysWhy(t *testing.T) {
	zeros := save(t, 16, 1, func(int, int) complex128 { return 0 })
	for why, args := range map[string][]string{
		"all zero":        {"estimate", zeros},
		"the data's norm": {"estimate", referenceFile("noisy-full"), "--eta", "1e6"},
	} {
		r := expect(t, 0, append(args, "--json")...)
		mentions(t, r.out, `"lines": []`, `"passes": []`, why)
		mentions(t, r.messages, why)
		mentions(t, expect(t, 0, args...).out, "0 lines")
	}
}

func TestSolverStoppedEarlySaysSo(t *testing.T) {
	for _, name := range solvers.Names() {
		if name == "auto" {
			continue // it may turn to another solver
		}
		args := []string{"estimate", referenceFile("noisy-gaps"), "--method", "ram", "--max-passes", "3", "--solver",
			name, "--max-iterations", "2", "--json"}
		if strings.HasPrefix(name, "scs") && !cscs.Available {
			mentions(t, expect(t, 2, args...).messages, "no SCS", "make build")
			continue
		}
		r := expect(t, 3, args...)
		if got := decode[printed](t, r.out); got.Status != "tolerance_missed" || len(got.Passes) < 2 ||
			got.Passes[0].Solver != name {
			t.Errorf("%s gave %+v", name, got)
		}
		mentions(t, r.messages, "missed its tolerance", "--max-iterations")
	}
}

func TestTimeoutPrintsTheBestSoFar(t *testing.T) {
	wide, _ := simulated(t, "wide.npy", "--angles 5 --length 16 --snapshots 2000")
	for _, args := range [][]string{{"estimate", referenceFile("noisy-64")}, {"doa", wide}} {
		r := expect(t, 3, append(args, "--timeout", "1ns", "--json", "--plot", filepath.Join(t.TempDir(), "p.svg"))...)
		if got := decode[printed](t, r.out); got.Status != "timeout" || got.Lines == nil {
			t.Errorf("got %+v", got)
		}
		mentions(t, r.messages, "--timeout")
	}
}

func TestPassLimitIsAnOrdinaryResult(t *testing.T) {
	got := report(t, "estimate", referenceFile("noisy-64"), "--method", "ram", "--max-passes", "2")
	if got.Status != "pass_limit" || len(got.Passes) != 2 {
		t.Errorf("got %+v", got)
	}
}

func TestOneSignalInEachFormatGivesTheSameLines(t *testing.T) {
	var text strings.Builder
	for n := range 32 {
		y := 0.5*tone(0.11*float64(n)) + 0.25*tone(0.1-0.32*float64(n))
		fmt.Fprintf(&text, "%.12f%+.12fi\n", real(y), imag(y))
	}
	files, _ := filepath.Glob(filepath.Join("internal", "formats", "testdata", "[si][iq]*"))
	if len(files) < 20 {
		t.Fatalf("only %d files were found", len(files))
	}
	for _, path := range append(files, saveText(t, "signal.csv", text.String())) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			got := report(t, "estimate", path, fmt.Sprint("--iq=", strings.HasPrefix(filepath.Base(path), "iq_")))
			// The coarsest files have 8 bits.
			near(t, got.frequencies(), 2e-4*got.Rate, -0.32*got.Rate, 0.11*got.Rate)
			near(t, got.amplitudes(), 3e-3, 0.25, 0.5)
			if ext := filepath.Ext(path); (ext == ".wav" || strings.HasPrefix(ext, ".sigmf")) && got.Rate != 8000 {
				t.Errorf("the rate is %v, want 8000", got.Rate)
			}
		})
	}
}
