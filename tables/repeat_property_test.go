package tables_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables"
)

// entry is a generated copybook entry: a field, a counter, or a group that occurs.
type entry struct {
	name      string
	isCounter bool
	counter   *entry
	max       int
	children  []*entry
}

// recordWriter lays out records one value after another, and remembers what it wrote.
type recordWriter struct {
	*rand.Rand
	entries  int
	fullSize bool
	record   strings.Builder
	counts   map[*entry]int
	// values are by record and column, as in "3 F7_1_2", and rows lists each repeat's occurrences in the same way.
	values map[string]int64
	rows   map[string][]string
}

const mostOccurrences = 3

// generate returns the entries of a group, and appends their source. counters are those that they may use.
func (w *recordWriter) generate(source *strings.Builder, level int, counters []*entry) (entries []*entry) {
	for i := range 2 + w.IntN(3) {
		w.entries++
		e := &entry{name: fmt.Sprint("F", w.entries)}
		switch kind := w.IntN(3); {
		case kind == 0:
			e.isCounter, counters = true, append(counters[:len(counters):len(counters)], e)
			fmt.Fprintf(source, "%02d %s PIC 9.\n", level, e.name)
		case kind == 1 || level > 4 || i == 0:
			fmt.Fprintf(source, "%02d %s PIC 999.\n", level, e.name)
		default:
			e.max = mostOccurrences
			fmt.Fprintf(source, "%02d %s OCCURS %d", level, e.name, e.max)
			if len(counters) > 0 && w.IntN(4) > 0 {
				e.counter = counters[w.IntN(len(counters))]
				source.WriteString(" DEPENDING ON " + e.counter.name)
			}
			source.WriteString(".\n")
			e.children = w.generate(source, level+1, counters)
		}
		entries = append(entries, e)
	}
	return entries
}

func (w *recordWriter) write(entries []*entry, record int, suffix string, present bool) {
	for _, e := range entries {
		if e.children == nil {
			value, width := w.IntN(1000), 3
			if e.isCounter {
				value, width = w.IntN(mostOccurrences+1), 1
				w.counts[e] = value
			}
			fmt.Fprintf(&w.record, "%0*d", width, value)
			if present {
				w.values[fmt.Sprint(record, " ", e.name, suffix)] = int64(value)
			}
		}
		for index := 1; index <= e.max; index++ {
			counted, inner := e.counter == nil || index <= w.counts[e.counter], fmt.Sprint(suffix, "_", index)
			if present && counted {
				w.rows[e.name] = append(w.rows[e.name], fmt.Sprint(record, " ", inner))
			}
			if counted || w.fullSize {
				w.write(e.children, record, inner, present && counted)
			}
		}
	}
}

func TestGeneratedRepeatsReadBack(t *testing.T) {
	for seed := range uint64(200) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			w := recordWriter{
				Rand: rand.New(rand.NewPCG(seed, 1)), fullSize: seed%3 == 0,
				counts: map[*entry]int{}, values: map[string]int64{}, rows: map[string][]string{},
			}
			var source strings.Builder
			entries := w.generate(&source, 2, nil)
			records := make([]string, 5)
			for i := range records {
				w.record.Reset()
				w.write(entries, i+1, "", true)
				records[i] = w.record.String() + strings.Repeat(" ", w.IntN(2)*9)
			}
			family, blocks := loadFamily(t, copybookLayout(t, source.String()), records, tables.Options{ODOMax: w.fullSize})
			for i, table := range family {
				w.check(t, table, blocks[i])
			}
		})
	}
}

func (w *recordWriter) check(t *testing.T, table *tables.Table, rows *tables.Rows) {
	var found []string
	for i := range rows.Starts {
		suffix := ""
		for _, c := range table.Columns {
			if strings.HasSuffix(c.Name, "_INDEX") {
				index, _ := c.Int(rows, i)
				suffix += fmt.Sprint("_", index)
			}
		}
		found = append(found, fmt.Sprint(rows.RecordNumber(i), " ", suffix))
		for _, c := range table.Columns {
			if c.Field == nil {
				continue
			}
			key := fmt.Sprint(rows.RecordNumber(i), " ", c.Field.Name, suffix, strings.TrimPrefix(c.Name, c.Field.Name))
			want, present := w.values[key]
			if got, status := c.Int(rows, i); got != want || status == codec.Invalid || (status == codec.Valid) != present {
				t.Fatalf("%s, %s: got %d with status %d, want %d, present %v", table.Name, key, got, status, want, present)
			}
		}
	}
	repeat, isChild := strings.CutPrefix(strings.ToUpper(table.Name), "X_")
	if isChild && fmt.Sprint(found) != fmt.Sprint(w.rows[repeat]) || rows.Faults != nil {
		t.Fatalf("%s has the rows %v and the faults %v, want %v", table.Name, found, rows.Faults, w.rows[repeat])
	}
}
