package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
)

// String returns the cell for people, to three digits. A bound is rounded down, so that it stays true.
func (c Cell) String() string {
	if c.Value == nil {
		return c.Text
	}
	value, suffix := *c.Value, ""
	switch {
	case c.Unit == Share:
		value, suffix = 100*value, "%"
	case c.Unit == Ratio:
		suffix = "×"
	case c.Unit == Bytes && value >= 1<<30:
		value, suffix = value/(1<<30), " GiB"
	case c.Unit == Bytes:
		value, suffix = value/(1<<20), " MiB"
	case c.Unit == Seconds && value >= 1:
		suffix = " s"
	case c.Unit == Seconds && value >= 1e-3:
		value, suffix = 1e3*value, " ms"
	case c.Unit == Seconds:
		value, suffix = 1e6*value, " µs"
	}
	if c.Relation == ">" && value > 0 {
		step := math.Min(1, math.Pow(10, math.Floor(math.Log10(value))-2))
		value = math.Floor(value/step+1e-9) * step
	}
	number := strconv.FormatFloat(value, 'g', 3, 64)
	if value >= 999 {
		number = withCommas(value)
	}
	return strings.TrimSpace(c.Relation + " " + number + suffix)
}

func withCommas(value float64) string {
	digits := strconv.FormatFloat(value, 'f', 0, 64)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// texts returns the header and then the rows.
func (t *Table) texts() [][]string {
	rows := [][]string{t.Columns}
	for _, row := range t.Rows {
		texts := make([]string, len(row))
		for i, cell := range row {
			texts[i] = cell.String()
		}
		rows = append(rows, texts)
	}
	return rows
}

// WriteText writes aligned tables.
func (r *Report) WriteText(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(out, "%s\n%s\n", r.Command, r.Machine)
	for _, t := range r.Tables {
		fmt.Fprintf(out, "\n%s\n", t.Title)
		for _, row := range t.texts() {
			fmt.Fprintln(out, strings.Join(row, "\t"))
		}
		if t.Note != "" {
			fmt.Fprintln(out, t.Note)
		}
	}
	return out.Flush()
}

var markdownEscaper = strings.NewReplacer("|", `\|`, "<", `\<`, "\n", " ")

// WriteMarkdown writes tables for a page of documentation.
func (r *Report) WriteMarkdown(w io.Writer) error {
	var out strings.Builder
	fmt.Fprintf(&out, "`%s` on %s.\n", r.Command, r.Machine)
	for _, t := range r.Tables {
		fmt.Fprintf(&out, "\n**%s**\n\n", t.Title)
		for i, row := range t.texts() {
			for _, text := range row {
				fmt.Fprintf(&out, "| %s ", markdownEscaper.Replace(text))
			}
			out.WriteString("|\n")
			if i == 0 {
				out.WriteString(strings.Repeat("|---", len(row)) + "|\n")
			}
		}
		if t.Note != "" {
			fmt.Fprintf(&out, "\n%s\n", t.Note)
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// WriteCSV writes a record for each cell, at full precision, so that tables of
// different shapes share one header. The first records describe the run.
func (r *Report) WriteCSV(w io.Writer) error {
	records := [][]string{{"table", "row", "column", "relation", "value", "unit", "text"}}
	run := &Table{Title: "Run", Columns: []string{"command", "machine"},
		Rows: [][]Cell{{Text(r.Command), Text(r.Machine.String())}}}
	for _, t := range append([]*Table{run}, r.Tables...) {
		for i, row := range t.Rows {
			for j, cell := range row {
				value := ""
				if cell.Value != nil {
					value = strconv.FormatFloat(*cell.Value, 'g', -1, 64)
				}
				records = append(records, []string{
					inert(t.Title), strconv.Itoa(i), inert(t.Columns[j]), inert(cell.Relation), value,
					inert(string(cell.Unit)), inert(cell.Text),
				})
			}
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// inert keeps a spreadsheet from running text as a formula.
func inert(text string) string {
	if strings.IndexAny(text, "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}
