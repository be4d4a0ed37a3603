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

func main() {
	var c struct {
		Call       string
		Real, Imag [][]float64
		Gaps       []int
		Settings   ram.Settings
		Fields     []string
	}
	decoder := json.NewDecoder(os.Stdin)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&c); err != nil {
		log.Fatal(err)
	}
	data := mat.NewCDense(len(c.Real), len(c.Real[0]), nil)
	for i, row := range c.Real {
		for j, x := range row {
			data.Set(i, j, complex(x, c.Imag[i][j]))
		}
	}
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
			fmt.Println(reflect.ValueOf(line).FieldByNameFunc(named))
		}
	}
}
