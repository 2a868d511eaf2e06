package format

import (
	"bytes"
	"math/big"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

// null stands for NULL in a result's rows.
const null = "<NULL>"

// result is a query's answer, with each value as SQL prints it.
type result struct {
	title   string
	columns []Column
	rows    [][]string
}

func textColumn(name string) Column {
	return Column{Name: name, Type: tables.Type{Kind: tables.Text, Size: 20}}
}

func typedColumn(name string, kind tables.Kind, size, scale int) Column {
	return Column{Name: name, Type: tables.Type{Kind: kind, Size: size, Scale: scale}}
}

func intColumn(name string) Column { return typedColumn(name, tables.Integer, 19, 0) }

// oneColumn returns a result with a row for each value.
func oneColumn(column Column, values ...string) result {
	r := result{columns: []Column{column}}
	for _, value := range values {
		r.rows = append(r.rows, []string{value})
	}
	return r
}

// everyType has the ends of each type's range.
var everyType = result{
	title: "Every type",
	columns: []Column{
		textColumn("text"),
		intColumn("signed"),
		{Name: "unsigned", Type: tables.Type{Kind: tables.Integer, Size: 20, Unsigned: true}},
		typedColumn("cents", tables.Decimal, 9, 2),
		typedColumn("rate", tables.Decimal, 18, 6),
		typedColumn("wide", tables.Decimal, 38, 4),
		typedColumn("float", tables.Float, 0, 0),
		typedColumn("day", tables.Date, 0, 0),
		typedColumn("moment", tables.DateTime, 0, 0),
		typedColumn("instant", tables.DateTime, 0, 6),
	},
	rows: [][]string{
		{"MAINT", "42", "7", "1234.50", "0.000001", "12.3400", "1.5", "2024-03-09", "2024-03-09 14:05:00", "2024-03-09 14:05:00.250000"},
		{"", "-9223372036854775808", "0", "-9999999.99", "-999999999999.999999", "-9999999999999999999999999999999999.9999",
			"-0.000000125", "0001-01-01", "1899-12-31 23:59:59", "1969-12-31 23:59:59.999999"},
		{"Zoë", "9223372036854775807", "18446744073709551615", "9999999.99", "999999999999.999999", "9999999999999999999999999999999999.9999",
			"1000000000000000000000", "9999-12-31", "9999-12-31 23:59:59", "1970-01-01 00:00:00.000000"},
		{null, null, null, null, null, null, null, null, null, null},
	},
}

// awkwardText has text that is syntax in some format, and names that repeat.
var awkwardText = result{
	title:   "A \x1b[31m*title*",
	columns: []Column{textColumn("=name"), textColumn("a|b"), intColumn("n"), intColumn("N"), intColumn("n_2")},
	rows: [][]string{
		{"a,b", `say "hi"`, "-1", "2", "3"},
		{"one\ntwo", "cr\rtab\t", "1", "2", "3"},
		{"\x1b[2J\x00", "\u202Eabc\u0085\x7f", "1", "2", "3"},
		{"日本語", "e\u0301😀", "1", "2", "3"},
		{"=1+1", " @SUM(A1)", "-1", "2", "3"},
		{"-2", `"=1"`, "1", "2", "3"},
		{`\N`, "NULL", "1", "2", "3"},
		{"<b>&amp;", "_a_b_ `c` [d](e)", "1", "2", "3"},
		{"x;+1", "_x0041_", "1", "2", "3"},
	},
}

func (r result) batch(t testing.TB) *scan.Batch {
	t.Helper()
	batch := &scan.Batch{Rows: len(r.rows)}
	for i, column := range r.columns {
		v := scan.NewVector(column.Type)
		for _, row := range r.rows {
			if !addValue(&v, row[i]) {
				t.Fatalf("%q is no value of column %s", row[i], column.Name)
			}
		}
		batch.Columns = append(batch.Columns, v)
	}
	return batch
}

func addValue(v *scan.Vector, value string) bool {
	switch kind := v.Kind(); {
	case value == null:
		v.AddNull()
		return true
	case kind == tables.Text:
		v.AddText([]byte(value))
		return true
	case kind == tables.Float:
		f, err := strconv.ParseFloat(value, 64)
		v.AddFloat(f)
		return err == nil
	case kind == tables.Date || kind == tables.DateTime:
		moment, err := time.Parse(time.DateTime[:min(len(value), len(time.DateTime))], value)
		v.AddDateTime(codec.DateTimeOf(moment))
		return err == nil
	default:
		digits, ok := new(big.Int).SetString(strings.Replace(value, ".", "", 1), 10)
		if ok {
			v.AddBig(digits)
		}
		return ok
	}
}

// writeBatches takes a writer through its whole life.
func writeBatches(w Writer, r result, batches ...*scan.Batch) error {
	if err := w.Begin(r.title, r.columns); err != nil {
		return err
	}
	for _, batch := range batches {
		if err := w.Write(batch); err != nil {
			return err
		}
	}
	return w.End()
}

// render writes r in two batches, or in none if it is empty.
func render(t *testing.T, name string, o Options, r result) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := New(name, &out, o)
	if err != nil {
		t.Fatal(err)
	}
	var batches []*scan.Batch
	if half := len(r.rows) / 2; len(r.rows) > 0 {
		batches = append(batches, result{columns: r.columns, rows: r.rows[:half]}.batch(t), result{columns: r.columns, rows: r.rows[half:]}.batch(t))
	}
	if err := writeBatches(w, r, batches...); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// countingRows returns a result whose rows hold their number, as a number and as text.
func countingRows(count int) result {
	r := result{columns: []Column{intColumn("n"), textColumn("text")}}
	for n := range count {
		r.rows = append(r.rows, []string{strconv.Itoa(n), "row " + strconv.Itoa(n)})
	}
	return r
}
