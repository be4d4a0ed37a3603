// Lines calls package ram directly, on a case that it reads as JSON, and prints some fields of each line.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math/cmplx"
	"os"
	"reflect"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/ram"
)

type matrix struct{ Real, Imag [][]float64 }

func (m *matrix) dense() *mat.CDense {
	dense := mat.NewCDense(len(m.Real), len(m.Real[0]), nil)
	for i, row := range m.Real {
		for j, x := range row {
			dense.Set(i, j, complex(x, m.Imag[i][j]))
		}
	}
	return dense
}

func main() {
	var c struct {
		Call          string
		Data, Sensing *matrix
		Gaps          []int
		Settings      ram.Settings
		Fields        []string
	}
	decoder := json.NewDecoder(os.Stdin)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&c); err != nil {
		log.Fatal(err)
	}
	if c.Sensing != nil {
		c.Settings.Sensing = c.Sensing.dense()
	}
	data := c.Data.dense()
	for _, i := range c.Gaps {
		data.Set(i, 0, cmplx.NaN())
	}
	call := ram.Estimate
	if c.Call == "doa" {
		call = ram.DOA
	}
	result, err := call(context.Background(), data, &c.Settings)
	if err != nil {
		log.Fatal(err)
	}
	for _, line := range result.Lines {
		for _, field := range c.Fields {
			named := func(name string) bool { return strings.EqualFold(name, field) }
			// A list is printed without its brackets.
			fmt.Println(strings.Trim(fmt.Sprint(reflect.ValueOf(line).FieldByNameFunc(named)), "[]"))
		}
	}
}
