package speed

import (
	"errors"
	"io/fs"
	"testing"

	"github.com/gridless-dsp/gridless/internal/simulate"
)

func TestHardRecordsHaveTheirPublishedSizes(t *testing.T) {
	t.Chdir("../../..")
	sizes := map[string][2]int{"square": {24000, 1}, "scope": {10000, 4}, "mains": {192801, 1}, "speech": {88674, 1},
		"pulses": {200000, 1}}
	for _, r := range hardRecords {
		if want, listed := sizes[r.name]; listed {
			t.Run(r.name, func(t *testing.T) {
				data, err := r.make(simulate.NewRand(1))
				if errors.Is(err, fs.ErrNotExist) {
					t.Skip(err)
				} else if err != nil {
					t.Fatal(err)
				}
				if rows, columns := data.Dims(); [2]int{rows, columns} != want {
					t.Errorf("it is %d×%d, want %v", rows, columns, want)
				}
			})
		}
	}
}
