package tables_test

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables"
)

// columnFixture is a file under testdata/columns: a layout, its records in hex, and then cases.
type columnFixture struct {
	layout *tables.Layout
	data   []byte
	starts []uint32
	sizes  []uint32
	cases  []txtar.File
}

func readColumnFixture(t testing.TB, name string) columnFixture {
	t.Helper()
	archive, err := txtar.ParseFile(filepath.Join("testdata", "columns", name+".txtar"))
	if err != nil {
		t.Fatal(err)
	}
	f := columnFixture{cases: archive.Files[2:]}
	if f.layout, err = tables.ParseTOML(name, string(archive.Files[0].Data)); err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(archive.Files[1].Data)) {
		record, err := hex.DecodeString(strings.Join(strings.Fields(line), ""))
		if err != nil {
			t.Fatal(err)
		}
		f.data = append(binary.BigEndian.AppendUint16(f.data, uint16(len(record)+4)), 0, 0)
		f.starts, f.sizes = append(f.starts, uint32(len(f.data))), append(f.sizes, uint32(len(record)))
		f.data = append(f.data, record...)
	}
	return f
}

// rows returns the records as a loaded block, in a code page.
func (f *columnFixture) rows(t testing.TB, encoding string) *tables.Rows {
	t.Helper()
	page, err := codec.LookupCodePage(encoding)
	if err != nil {
		t.Fatal(err)
	}
	return &tables.Rows{File: &tables.File{Path: "x.dat", Dialect: codec.Dialect{Page: page}}, Data: f.data, Starts: f.starts, Lengths: f.sizes}
}

// load reads the records as a scan does, from a file with record descriptors.
func (f *columnFixture) load(t *testing.T, o tables.Options) (*tables.Table, *tables.Rows, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("x.dat", f.data, 0o600); err != nil {
		t.Fatal(err)
	}
	o.Paths, o.Recfm, o.Encoding = []string{"x.dat"}, "v", "cp037"
	table, err := tables.NewTable("x", f.layout, o)
	if err != nil {
		return nil, nil, err
	}
	t.Cleanup(func() { table.Close() })
	snapshot, err := table.Open(t.Context())
	if err != nil {
		return nil, nil, err
	}
	t.Cleanup(snapshot.Close)
	cursor, rows := snapshot.Cursor(), &tables.Rows{}
	t.Cleanup(cursor.Close)
	if _, err := cursor.Next(rows); err != nil {
		return nil, nil, err
	}
	return table, rows, rows.Load()
}

func spellCell(c *tables.Column, rows *tables.Rows, i int) (string, codec.Status) {
	switch c.Type.Kind {
	case tables.Text:
		text, status := c.AppendText(nil, rows, i)
		return strconv.Quote(string(text)), status
	case tables.Float:
		value, status := c.Float(rows, i)
		return fmt.Sprint(value), status
	case tables.Date, tables.DateTime:
		n, status := c.Int(rows, i)
		return strings.TrimSuffix(codec.DateTime(n).Time().Format("2006-01-02T15:04:05.999999"), "T00:00:00"), status
	default:
		var digits big.Int
		status := c.Big(rows, i, &digits)
		unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(c.Type.Scale)), nil)
		return new(big.Rat).SetFrac(&digits, unit).FloatString(c.Type.Scale), status
	}
}

// spellColumns gives a line for each column, with its type and values, and then the warnings.
func spellColumns(table *tables.Table, rows *tables.Rows) string {
	var lines, warnings strings.Builder
	for _, c := range table.Columns {
		if c.Implicit {
			continue
		}
		fmt.Fprintf(&lines, "%s %s:", c.Name, c.Type)
		for i := range rows.Starts {
			cell, status := spellCell(c, rows, i)
			if status == codec.Invalid {
				fmt.Fprintln(&warnings, c.Invalid(rows, i))
			}
			fmt.Fprint(&lines, " ", map[codec.Status]string{codec.Valid: cell, codec.Unset: "NULL", codec.Invalid: "invalid"}[status])
		}
		fmt.Fprintln(&lines)
	}
	return lines.String() + warnings.String()
}

func optionsOfCase(name string) (o tables.Options) {
	for setting := range strings.SplitSeq(name, "; ") {
		switch key, value, _ := strings.Cut(setting, "="); key {
		case "hide":
			o.Hide = strings.Fields(value)
		case "where":
			o.Where = value
		case "date_order":
			o.DateOrder = value
		}
	}
	return o
}

var columnFixtureNames = []string{"stored", "labels", "dates", "conditions", "hide"}

func TestColumns(t *testing.T) {
	for _, name := range columnFixtureNames {
		fixture := readColumnFixture(t, name)
		for _, c := range fixture.cases {
			t.Run(name+"/"+c.Name, func(t *testing.T) {
				table, rows, err := fixture.load(t, optionsOfCase(c.Name))
				got := fmt.Sprintln(err)
				if err == nil {
					got = spellColumns(table, rows)
				}
				if diff := cmp.Diff(strings.Split(string(c.Data), "\n"), strings.Split(got, "\n")); diff != "" {
					t.Error(diff)
				}
			})
		}
	}
}

func TestColumnsDecodeWithoutAllocating(t *testing.T) {
	buffer := make([]byte, 0, 256)
	for _, name := range columnFixtureNames {
		fixture := readColumnFixture(t, name)
		table, err := tables.NewTable("x", fixture.layout, tables.Options{})
		if err != nil {
			t.Fatal(err)
		}
		rows := fixture.rows(t, "cp037")
		for _, c := range table.Columns {
			allocations := testing.AllocsPerRun(3, func() {
				for i := range rows.Starts {
					switch c.Type.Kind {
					case tables.Text:
						c.AppendText(buffer, rows, i)
					case tables.Float:
						c.Float(rows, i)
					default:
						c.Int(rows, i)
					}
				}
			})
			if allocations > 0 {
				t.Errorf("%s of %s allocates", c.Name, name)
			}
		}
	}
}

func TestSpanCoversTheSources(t *testing.T) {
	table, err := tables.NewTable("x", readColumnFixture(t, "hide").layout, tables.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"PIN": "1 2 true", "KINDL": "0 1 true", "DAY_DT": "5 10 true", "_RECNO": "0 0 false"} {
		c, _ := table.Column(name)
		if got := fmt.Sprint(c.Span()); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestConditionsFollowEachFilesCodePage(t *testing.T) {
	fixture := readColumnFixture(t, "conditions")
	table, err := tables.NewTable("x", fixture.layout, tables.Options{})
	if err != nil {
		t.Fatal(err)
	}
	c, _ := table.Column("IS_AB")
	for _, step := range []struct{ encoding, want string }{{"cp037", "1"}, {"latin1", "0"}, {"cp037", "1"}} {
		if got, _ := spellCell(c, fixture.rows(t, step.encoding), 0); got != step.want {
			t.Errorf("%s: got %s", step.encoding, got)
		}
	}
}

func BenchmarkColumn(b *testing.B) {
	for _, name := range []string{"labels", "dates"} {
		fixture := readColumnFixture(b, name)
		table, err := tables.NewTable("x", fixture.layout, tables.Options{})
		if err != nil {
			b.Fatal(err)
		}
		rows := fixture.rows(b, "cp037")
		for _, c := range table.Columns {
			b.Run(c.Name, func(b *testing.B) {
				var text []byte
				for b.Loop() {
					if c.Type.Kind == tables.Text {
						text, _ = c.AppendText(text[:0], rows, 0)
					} else {
						c.Int(rows, 0)
					}
				}
			})
		}
	}
}
