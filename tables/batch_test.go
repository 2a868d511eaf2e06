package tables_test

import (
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables"
)

const dateFormsTOML = `
fields = [
  { name = "DAY", length = 6, type = "A/N", meaning = "060102" },
  { name = "CLOCK", length = 6, type = "A/N", meaning = "150405" },
  { name = "ZONED", length = 12, type = "Z/D", date = "mmddiyhhmmss", meaning = "010206150405" },
  { name = "JULIAN", length = 4, type = "P/D|BINP", meaning = "2006002" },
  { name = "MINUTE", length = 3, type = "P/D", meaning = "1504" },
  { name = "STAMP", length = 22, type = "A/N", date = "yyyy-mm-dd-hh.mm.ss.ff", meaning = "2006-01-02-15.04.05.00" },
  { name = "CENTURY", length = 7, type = "A/N", meaning = "9060102" },
]
dates = [
  { name = "DAY_DT", from = ["DAY:yymmdd", "CLOCK:hhmmss"] },
  { name = "JULIAN_DT", from = ["JULIAN:yyyyddd", "MINUTE:hhmm"] },
  { name = "EXPIRY_DT", from = "JULIAN:yyyyddd", keywords = "retention" },
  { name = "CENTURY_DT", from = "CENTURY:cyymmdd", keywords = "star" },
]`

// dateForms returns a block of random moments, each field written by the Go layout in its meaning.
// With damage, some fields are blank or zero, or have a byte changed.
func dateForms(t testing.TB, count int, damage bool) (*tables.Table, *tables.Rows, []int32) {
	t.Helper()
	layout, err := tables.ParseTOML("x", dateFormsTOML)
	if err != nil {
		t.Fatal(err)
	}
	table, err := tables.NewTable("x", layout, tables.Options{})
	if err != nil {
		t.Fatal(err)
	}
	rows := (&columnFixture{}).rows(t, "cp037")
	rows.Shortest = layout.RecordLength()
	random, numbers := rand.New(rand.NewPCG(1, 2)), make([]int32, count)
	for i := range numbers {
		numbers[i] = int32(i)
		rows.Starts, rows.Lengths = append(rows.Starts, uint32(len(rows.Data))), append(rows.Lengths, uint32(rows.Shortest))
		moment := time.Unix(random.Int64N(300*365*86400)-80*365*86400, random.Int64N(1e9)).UTC()
		for _, field := range layout.Fields {
			raw := storeMoment(t, &field, moment, rows.File.Dialect)
			if damage {
				damageField(raw, random)
			}
			rows.Data = append(rows.Data, raw...)
		}
	}
	return table, rows, numbers
}

func storeMoment(t testing.TB, field *tables.Field, moment time.Time, d codec.Dialect) []byte {
	t.Helper()
	raw, text := make([]byte, field.Length), moment.Format(field.Meaning)
	n, err := strconv.ParseInt(text, 10, 64)
	if err == nil {
		err = field.Format.PutInt(raw, n, d)
	} else {
		err = field.Format.PutText(raw, text, d)
	}
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func damageField(raw []byte, random *rand.Rand) {
	switch at, kind := random.IntN(len(raw)), random.IntN(10); kind {
	case 0, 1, 2:
		for i := range raw {
			raw[i] = []byte{0x40, 0x00, 0xF0}[kind]
		}
	case 3:
		raw[at] = byte(random.Uint32())
	case 4:
		raw[at] = raw[at]&0xF0 | byte(random.IntN(10))
	}
}

func TestIntsAgreesWithInt(t *testing.T) {
	const count = 20_000
	table, rows, numbers := dateForms(t, count, true)
	out, statuses := make([]int64, count), make([]codec.Status, count)
	for _, c := range table.Columns {
		if c.Type.Kind == tables.Text || c.Implicit {
			continue
		}
		if !c.Ints(out, statuses, rows, numbers, rows.Starts) {
			t.Fatalf("%s is not read in batches", c.Name)
		}
		seen := map[codec.Status]bool{}
		for i := range numbers {
			want, status := c.Int(rows, i)
			if seen[status] = true; statuses[i] != status || status == codec.Valid && out[i] != want {
				t.Fatalf("%s of %X: got %d, %v; want %d, %v", c.Name, rows.Record(i), out[i], statuses[i], want, status)
			}
		}
		if !seen[codec.Valid] || !seen[codec.Unset] {
			t.Errorf("%s has only %v", c.Name, seen)
		}
	}
	rows.Shortest = 1
	if c, _ := table.Column("DAY_DT"); c.Ints(out, statuses, rows, numbers, rows.Starts) {
		t.Error("a block with a short record was read in a batch")
	}
}

func BenchmarkDates(b *testing.B) {
	const count = 4096
	table, rows, numbers := dateForms(b, count, false)
	out, statuses := make([]int64, count), make([]codec.Status, count)
	for _, name := range []string{"DAY_DT", "JULIAN_DT", "ZONED", "STAMP"} {
		c, _ := table.Column(name)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				c.Ints(out, statuses, rows, numbers, rows.Starts)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*count), "ns/row")
		})
	}
}
