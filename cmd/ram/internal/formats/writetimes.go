package formats

import (
	"encoding/csv"
	"io"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

// WriteCSVAt is [WriteCSV] for rows at uneven times, which count from the origin of info.
func WriteCSVAt(w io.Writer, m mat.CMatrix, info Info, times []float64) error {
	_, columns := m.Dims()
	// Any rate gives a time column, and this one keeps the time of day in its dates.
	info.Rate, info.MonthsPerRow = max(1, core.SecondsPer[info.TimeUnit]), 0
	out := csv.NewWriter(w)
	record := csvHeader(columns, info)
	for i, t := range times {
		if err := out.Write(record); err != nil {
			return err
		}
		record[0] = strconv.FormatFloat(info.Origin+t, 'f', -1, 64)
		if at := info; !info.Date.IsZero() {
			at.Date = core.AddSeconds(info.Date, t*core.SecondsPer[info.TimeUnit])
			record[0] = timeText(at, 0)
		}
		for j := range columns {
			record[1+j] = valueText(m.At(i, j), info.Real)
		}
	}
	return out.WriteAll([][]string{record})
}
