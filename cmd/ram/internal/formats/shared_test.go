package formats

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func TestOutsideMATFiles(t *testing.T) {
	line := make([]complex128, 9)
	for n := range line {
		line[n] = cmplx.Rect(1, 2*math.Pi*0.125*float64(n))
	}
	julia := []complex128{1, -1, 1 + 1i, 1 - 1i, -1 + 1i, -1 - 1i, 1i}
	matrix := []complex128{1, 2, 3, 4, 5, 2, 0, 0, 0, 0, 3, 0, 0, 0, 0}
	for name, want := range map[string][]complex128{
		"testcomplex_4.2c_SOL2": line, "testcomplex_6.1_SOL2": line, "testcomplex_7.4_GLNX86": line,
		"matjl_v6_complex": julia, "matjl_v7_complex": julia, "testmatrix_7.4_GLNX86": matrix,
	} {
		t.Run(name, func(t *testing.T) {
			checkValues(t, onGrid(must(Read(sharedFile(t, "formats/mat/"+name+".mat"), Options{}))), want, 1e-15)
		})
	}
	checkValues(t, onGrid(must(Read(sharedFile(t, "formats/mat/testmulti_7.4_GLNX86.mat"), Options{Var: "a"}))), matrix,
		0)
}

func TestOutsideFilesThatAreRefused(t *testing.T) {
	for name, cause := range map[string]string{
		"mat/matjl_v7.3_complex.mat": "'-v7'", "mat/testhdf5_7.4_GLNX86.mat": "v7.3",
		"mat/test3dmatrix_7.4_GLNX86.mat": "3-D", "mat/testmulti_7.4_GLNX86.mat": "--var",
		"mat/testsparsecomplex_7.4_GLNX86.mat": "is a " +
			"sparse", "mat/teststruct_7.4_GLNX86.mat": "teststruct.doublefield",
		"wav/test-8000Hz-le-1ch-1byte-ulaw.wav": "µ-law",
	} {
		_, err := Read(sharedFile(t, "formats/"+name), Options{})
		checkError(t, err, cause)
	}
}

func TestOutsideRadarIsTheSameInEveryFile(t *testing.T) {
	radar := must(Read(sharedFile(t, "measured/radar86.mat"), Options{Layout: Sensors}))
	checkShape(t, radar, 86, 1)
	for name, tolerance := range map[string]float64{
		"measured/radar86.npy": 0, "formats/npy/radar_c16_bigendian.npy": 0,
		"formats/npy/radar_c16_v2.npy": 0, "formats/npy/radar_c16_v3.npy": 0, "formats/npy/radar_c8_1d.npy": 1e-6,
	} {
		checkValues(t, onGrid(must(Read(sharedFile(t, name), Options{Layout: Sensors}))), onGrid(radar), tolerance)
	}
}

func TestOutsideWAVFilesHoldTheirTones(t *testing.T) {
	for name, want := range map[string]struct {
		rows, channels int
		rate, tone     float64
	}{
		"formats/wav/test-44100Hz-2ch-32bit-float-be.wav":       {441, 2, 44100, 440},
		"formats/wav/test-48000Hz-2ch-64bit-float-le-wavex.wav": {480, 2, 48000, 440},
		"formats/wav/test-44100Hz-le-1ch-4bytes.wav":            {4410, 1, 44100, 1000},
		"formats/wav/test-8000Hz-le-2ch-1byteu.wav":             {800, 2, 8000, 1000},
		"measured/mains.wav":                                    {192801, 1, 400, 50.03},
	} {
		data := must(Read(sharedFile(t, name), Options{}))
		checkShape(t, data, want.rows, want.channels)
		const n = 400
		var tone complex128
		var energy float64
		for i := range n {
			value := data.Matrix.At(i, want.channels-1)
			tone += value * cmplx.Rect(1, -2*math.Pi*want.tone/want.rate*float64(i))
			energy += real(value * value)
		}
		share := 2 * real(tone*cmplx.Conj(tone)) / n / energy
		if data.Rate != want.rate || !data.Real || math.Abs(share-1) > 0.1 {
			t.Errorf("%s: rate %g, and the tone has %.2f of the energy", name, data.Rate, share)
		}
	}
	const lsb = 0x1p-23
	checkValues(t, onGrid(must(Read(sharedFile(t, "formats/wav/test-8000Hz-le-3ch-5S-24bit.wav"), Options{}))),
		[]complex128{
			-1, -1 + lsb, -2 * lsb, -0.5, -0.5 + lsb, -lsb, 0, 0, 0, 0.5, 0.5 - lsb, lsb, 1 - lsb, 1 - lsb, 2 * lsb,
		}, 0)
}

func TestOutsideTimeSeries(t *testing.T) {
	for name, want := range map[string]struct {
		length, missing int
		perDay          float64
		first           complex128
	}{"halifax_2003.csv": {6727, 60, 24, 0.57}, "co2.csv": {2284, 59, 1. / 7, 316.1}} {
		data := must(Read(sharedFile(t, "measured/"+name), Options{}))
		missing := len(slices.DeleteFunc(onGrid(data), func(v complex128) bool { return !cmplx.IsNaN(v) }))
		if data.Length != want.length || missing != want.missing || math.Abs(data.Rate-want.perDay) > 1e-14 ||
			data.Matrix.At(0, 0) != want.first {
			t.Errorf("%s: %d of %d missing, %+v", name, missing, data.Length, data.Info)
		}
		checkNote(t, data.Info, "")
	}
}
