package format

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/recql/recql/tables"
)

var update = flag.Bool("update", false, "rewrite the golden files")

var masked = result{
	title: "Charges",
	columns: []Column{
		{Name: "USERID", Header: "USER ID", Type: tables.Type{Kind: tables.Text}},
		{Name: "FILID", Header: "IntFilid", Display: "999,999", Type: tables.Type{Kind: tables.Integer}},
		{Name: "ENDDATE", Header: "END DATE", Display: "099/99/99", Type: tables.Type{Kind: tables.Integer}},
		{Name: "FLAGS", Header: "USER EXIT FLAGS", Display: "XX", Type: tables.Type{Kind: tables.Integer}},
		{Name: "COST", Header: "COST FOR PAGES USED", Display: "$9,990.99", Type: tables.Type{Kind: tables.Decimal, Scale: 2}},
		{Name: "RATE", Display: "990.99", Type: tables.Type{Kind: tables.Decimal, Scale: 3}},
	},
	rows: [][]string{
		{"MAINT", "1234", "240309", "128", "1234.50", "1.250"},
		{"ZERO", "0", "10203", "1", "0.05", "0.000"},
		{"NEGATIVE", "-1234", "-240309", "-1", "-0.05", "-1.250"},
		{"TOO WIDE", "1234567", "20240309", "256", "12345.67", "1.255"},
		{null, null, null, null, null, null},
	},
}

func TestGolden(t *testing.T) {
	wide := result{
		columns: []Column{textColumn("owner"), textColumn("description"), intColumn("a_long_name_for_a_count"), textColumn("place"), intColumn("bytes")},
		rows: [][]string{
			{"MAINT", "a description that runs on and on and on", "1", "東京都千代田区丸の内一丁目", "123456789012345678"},
			{"RSCS", "short", "22", null, "5"},
		},
	}
	cases := []struct {
		name    string
		only    []string // nil is every text format
		options Options
		result  result
	}{
		{"every type", nil, Options{}, everyType},
		{"awkward text", nil, Options{}, awkwardText},
		{"no rows", nil, Options{}, result{columns: everyType.columns[:2]}},
		{"not UTF-8", []string{"table", "jsonl"}, Options{}, oneColumn(textColumn("bytes"), "caf\xe9\x9b")},
		{"not finite", []string{"jsonl"}, Options{}, oneColumn(typedColumn("f", tables.Float, 0, 0), "NaN", "-Inf")},
		{"spreadsheet-safe", []string{"csv", "tsv"}, Options{SpreadsheetSafe: true}, awkwardText},
		{"on a terminal", []string{"csv", "tsv"}, Options{Width: 80}, awkwardText},
		{"colour", []string{"table", "vertical", "report"}, Options{Color: true}, oneColumn(intColumn("n"), "1", null)},
		{"masks", []string{"report"}, Options{Width: 20}, masked},
		{"80 columns", []string{"table"}, Options{Width: 80}, wide},
		{"60 columns", []string{"table"}, Options{Width: 60}, wide},
		{"narrower than a number", []string{"table"}, Options{Width: 10}, oneColumn(intColumn("n"), "123456789012345678")},
	}
	for _, name := range Names {
		if Binary(name) {
			continue
		}
		t.Run(name, func(t *testing.T) {
			var got []byte
			for _, c := range cases {
				if c.only == nil || slices.Contains(c.only, name) {
					got = fmt.Appendf(got, "-- %s --\n%s", c.name, visible(render(t, name, c.options, c.result)))
				}
			}
			compareGolden(t, filepath.Join("testdata", name+".golden"), got)
		})
	}
}

// visible keeps raw control characters out of the golden files, as <U+001B>.
func visible(output []byte) (text []byte) {
	for _, r := range string(output) {
		if isControl(r) && r != '\n' && r != '\t' {
			text = fmt.Appendf(text, "<%U>", r)
		} else {
			text = append(text, string(r)...)
		}
	}
	return text
}

func compareGolden(t *testing.T, path string, got []byte) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, got, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(string(want), string(got)); diff != "" {
		t.Errorf("%s (-want +got):\n%s", path, diff)
	}
}

func TestTextReadsBackFromCSVAndJSON(t *testing.T) {
	// encoding/csv drops a CR before LF.
	text := rapid.OneOf(rapid.String(), rapid.StringOf(rapid.RuneFrom([]rune("ab,\"\n\\ ")))).
		Filter(func(s string) bool { return s != null && !strings.Contains(s, "\r\n") })
	rapid.Check(t, func(property *rapid.T) {
		r := result{columns: []Column{textColumn("0"), textColumn("1")}}
		r.rows = rapid.SliceOfN(rapid.SliceOfN(text, 2, 2), 1, 20).Draw(property, "rows")
		records, err := csv.NewReader(bytes.NewReader(render(t, "csv", Options{}, r))).ReadAll()
		if err != nil || !cmp.Equal(records[1:], r.rows) {
			property.Fatalf("CSV read back as %q, %v", records, err)
		}
		var objects []map[string]string
		if err := json.Unmarshal(render(t, "json", Options{}, r), &objects); err != nil {
			property.Fatal(err)
		}
		for i, row := range r.rows {
			if objects[i]["0"] != row[0] || objects[i]["1"] != row[1] {
				property.Fatalf("JSON row %d read back as %q", i, objects[i])
			}
		}
	})
}

func TestTableFitsAndKeepsNumbersWhole(t *testing.T) {
	rapid.Check(t, func(property *rapid.T) {
		r := result{rows: [][]string{nil}}
		for range rapid.IntRange(1, 12).Draw(property, "columns") {
			column, value := textColumn(rapid.StringMatching(`[a-z]{0,30}`).Draw(property, "name")), ""
			if rapid.Bool().Draw(property, "numeric") {
				column.Type.Kind, value = tables.Integer, rapid.StringMatching(`1{1,17}9`).Draw(property, "number")
			} else {
				value = rapid.StringMatching(`[a-z語\n]{0,90}`).Draw(property, "text")
			}
			r.columns, r.rows[0] = append(r.columns, column), append(r.rows[0], value)
		}
		width := rapid.IntRange(26, 200).Draw(property, "width")
		lines := strings.Split(string(render(t, "table", Options{Width: width}, r)), "\n")[:5]
		measure := func(line string) int { return len([]rune(line)) + strings.Count(line, "語") }
		for _, line := range lines {
			if measure(line) > width || measure(line) != measure(lines[0]) || strings.Contains(line, "1…") {
				property.Fatalf("in %d columns:\n%s", width, strings.Join(lines, "\n"))
			}
		}
	})
}

func TestLaterRowsWidenColumnsInsteadOfBeingCut(t *testing.T) {
	r := countingRows(pageCells / 2)
	r.rows = append(r.rows, []string{"123456789012", "a much longer text than any before"})
	for name, wantEnd := range map[string]string{
		"table": `│ 49999 │ row 49999 │
└───────┴───────────┘
┌──────────────┬────────────────────────────────────┐
│            n │ text                               │
├──────────────┼────────────────────────────────────┤
│ 123456789012 │ a much longer text than any before │
└──────────────┴────────────────────────────────────┘
`,
		"report": `49999  row 49999

           n  text
------------  ----------------------------------
123456789012  a much longer text than any before
`,
	} {
		got := string(render(t, name, Options{}, r))
		if !strings.HasSuffix(got, wantEnd) || strings.Count(got, "row ") != pageCells/2 {
			t.Errorf("%s has %d rows and ends:\n%s", name, strings.Count(got, "row "), got[len(got)-len(wantEnd):])
		}
	}
}

func TestLargeBatchesKeepTheirOrder(t *testing.T) {
	want := []byte("n,text\n")
	for n := range 30_000 {
		want = fmt.Appendf(want, "%d,row %[1]d\n", n)
	}
	if got := render(t, "csv", Options{}, countingRows(30_000)); !bytes.Equal(got, want) {
		t.Errorf("got %d bytes that differ from the %d wanted", len(got), len(want))
	}
}

var errDiskFull = errors.New("disk full")

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errDiskFull }

func TestWriteErrorsAreReturned(t *testing.T) {
	for _, name := range Names {
		w, _ := New(name, fullDisk{}, Options{})
		if err := writeBatches(w, everyType, everyType.batch(t)); !errors.Is(err, errDiskFull) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestEveryFormatWritesBeforeTheEnd(t *testing.T) {
	r := countingRows(4096)
	batch := r.batch(t)
	for _, name := range Names {
		w, _ := New(name, fullDisk{}, Options{})
		err := w.Begin("", r.columns)
		for rows := 0; err == nil && rows <= rowGroupRows; rows += batch.Rows {
			err = w.Write(batch)
		}
		if !errors.Is(err, errDiskFull) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestNamesAndPaths(t *testing.T) {
	for path, want := range map[string]string{"a.CSV": "csv", "d.x/a.txt": "table", "a.ndjson": "jsonl", "a.xlsx": "xlsx", "a.xls": "", "csv": ""} {
		if got, ok := ForPath(path); got != want || ok != (want != "") {
			t.Errorf("ForPath(%q) = %q, %v", path, got, ok)
		}
	}
	if got := Extension("markdown"); got != ".md" {
		t.Errorf("Extension(markdown) = %q", got)
	}
	if _, err := New("yaml", io.Discard, Options{}); err == nil || !strings.Contains(err.Error(), "table, vertical, csv") {
		t.Errorf("New(yaml): %v", err)
	}
}

// spoolLike has the mix of types and lengths of a spool master file.
func spoolLike() result {
	var r result
	for i := range 41 {
		kind := []tables.Kind{tables.Integer, tables.DateTime, tables.Text, tables.Text, tables.Text, tables.Text, tables.Text, tables.Text}[i%8]
		r.columns = append(r.columns, typedColumn(strconv.Itoa(i), kind, 12, 0))
	}
	for n := range 4096 {
		var row []string
		for i, column := range r.columns {
			scatter := int(uint32(n+1) * uint32(i+7) * 2654435761 >> 8)
			row = append(row, map[tables.Kind]string{
				tables.Integer:  strconv.Itoa(scatter >> (scatter % 20)),
				tables.DateTime: "2024-03-09 14:05:00",
				tables.Text:     "OPERATOR0001"[:scatter%13],
			}[column.Type.Kind])
		}
		r.rows = append(r.rows, row)
	}
	return r
}

func TestCSVDoesNotAllocatePerRow(t *testing.T) {
	r := spoolLike()
	batch, w := r.batch(t), newCSV(io.Discard, Options{})
	if err := w.Begin("", r.columns); err != nil {
		t.Fatal(err)
	}
	if allocations := testing.AllocsPerRun(5, func() { _ = w.Write(batch) }); allocations > float64(batch.Rows/100) {
		t.Errorf("%.0f allocations for %d rows", allocations, batch.Rows)
	}
}

func BenchmarkWrite(b *testing.B) {
	r := spoolLike()
	batch := r.batch(b)
	for _, name := range []string{"csv", "tsv", "jsonl", "parquet"} {
		b.Run(name, func(b *testing.B) {
			w, _ := New(name, io.Discard, Options{})
			err := w.Begin("", r.columns)
			for b.Loop() {
				err = errors.Join(err, w.Write(batch))
			}
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*batch.Rows*len(r.columns)), "ns/cell")
		})
	}
}
