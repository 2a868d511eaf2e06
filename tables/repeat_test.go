package tables_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/recql/recql/tables"
	"github.com/recql/recql/tables/copybook"
)

func copybookLayout(t testing.TB, source string) *tables.Layout {
	t.Helper()
	path := filepath.Join(t.TempDir(), "x.cpy")
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	layout, err := copybook.Read(path, copybook.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return layout
}

// loadFamily writes the records with descriptors, and returns the table and its children, each with its first block.
func loadFamily(t *testing.T, layout *tables.Layout, records []string, o tables.Options) ([]*tables.Table, []*tables.Rows) {
	t.Helper()
	var data []byte
	for _, record := range records {
		data = append(append(binary.BigEndian.AppendUint16(data, uint16(len(record)+4)), 0, 0), record...)
	}
	t.Chdir(t.TempDir())
	if err := os.WriteFile("x.dat", data, 0o600); err != nil {
		t.Fatal(err)
	}
	o.Paths, o.Recfm, o.Encoding = []string{"x.dat"}, "v", "latin1"
	table, err := tables.NewTable("x", layout, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { table.Close() })
	family := append([]*tables.Table{table}, table.Children()...)
	blocks := make([]*tables.Rows, len(family))
	for i, member := range family {
		snapshot, err := member.Open(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(snapshot.Close)
		cursor := snapshot.Cursor()
		t.Cleanup(cursor.Close)
		blocks[i] = &tables.Rows{}
		if _, err := cursor.Next(blocks[i]); err != nil {
			t.Fatal(err)
		}
		if err := blocks[i].Load(); err != nil {
			t.Fatal(err)
		}
	}
	return family, blocks
}

// TestRepeats reads testdata/repeats: a copybook, a record to a line, and then the tables under some options.
func TestRepeats(t *testing.T) {
	paths, _ := filepath.Glob("testdata/repeats/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no cases")
	}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		layout := copybookLayout(t, string(archive.Files[0].Data))
		records := strings.Split(strings.TrimSuffix(string(archive.Files[1].Data), "\n"), "\n")
		for _, c := range archive.Files[2:] {
			t.Run(filepath.Base(path)+"/"+c.Name, func(t *testing.T) {
				o := optionsOfCase(c.Name)
				o.ODOMax = strings.Contains(c.Name, "odo=max")
				family, blocks := loadFamily(t, layout, records, o)
				var got strings.Builder
				for i, table := range family {
					got.WriteString(spellRepeatTable(table, blocks[i]))
				}
				if diff := cmp.Diff(string(c.Data), got.String()); diff != "" {
					t.Errorf("(-want +got):\n%s", diff)
				}
			})
		}
	}
}

// spellRepeatTable adds the table's name, its rows' records and its faults, and leaves out repeated warnings.
func spellRepeatTable(table *tables.Table, rows *tables.Rows) string {
	lines := []string{"table " + table.Name + ", records"}
	for i := range rows.Starts {
		lines[0] += fmt.Sprint(" ", rows.RecordNumber(i))
	}
	for line := range strings.SplitSeq(strings.TrimSpace(spellColumns(table, rows)), "\n") {
		if !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	for _, fault := range rows.Faults {
		lines = append(lines, "fault: "+fault.Error())
	}
	return strings.Join(lines, "\n") + "\n"
}

const mixedRepeats = `01 R.
05 N PIC 9.
05 FIXED PIC X OCCURS 2.
05 PART OCCURS 0 TO 2 DEPENDING ON N.
10 SKU PIC XX.
10 QTY PIC 9.
05 TAIL PIC 9.
`

func TestOnlyFieldsThatCountersAffectLackASpan(t *testing.T) {
	for odoMax, want := range map[bool]string{
		false: "FIXED_1@1 FIXED_2@2 | FIXED@0 | SKU@0 QTY@2 |",
		true:  "FIXED_1@1 FIXED_2@2 TAIL@9 | FIXED@0 | SKU@0 QTY@2 |",
	} {
		family, _ := loadFamily(t, copybookLayout(t, mixedRepeats), []string{"2abcc1dd23"}, tables.Options{ODOMax: odoMax})
		var spans []string
		for _, table := range family {
			for _, c := range table.Columns {
				if offset, _, ok := c.Span(); ok {
					spans = append(spans, fmt.Sprint(c.Name, "@", offset))
				}
			}
			spans = append(spans, "|")
		}
		if got := strings.Join(spans, " "); got != want {
			t.Errorf("odo=max %v: got %s, want %s", odoMax, got, want)
		}
	}
}

func TestMovedFieldsDoNotAllocate(t *testing.T) {
	family, blocks := loadFamily(t, copybookLayout(t, mixedRepeats), []string{"1abcc17"}, tables.Options{})
	tail, _ := family[0].Column("TAIL")
	var got int64
	if allocations := testing.AllocsPerRun(10, func() { got, _ = tail.Int(blocks[0], 0) }); allocations != 0 || got != 7 {
		t.Errorf("got %d with %v allocations", got, allocations)
	}
}

func TestHiddenBytesMayHaveMoved(t *testing.T) {
	family, _ := loadFamily(t, copybookLayout(t, mixedRepeats), []string{"0ab7"}, tables.Options{Hide: []string{"TAIL"}})
	if family[0].Hides(2) || !family[0].Hides(3) {
		t.Error("the bytes from the start of PART on must be hidden, and no others")
	}
}

func TestNumberedColumnsStayUnderAThousand(t *testing.T) {
	// With A, B_1, B_2, _RECNO and _FILE there is room for 994 more.
	for occurrences, want := range map[int]int{994: 999, 995: 998, 997: 5} {
		layout := copybookLayout(t, fmt.Sprintf("05 A PIC X. 05 WIDE PIC X OCCURS %d. 05 B PIC X OCCURS 2.", occurrences))
		table, err := tables.NewTable("x", layout, tables.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if len(table.Columns) != want || len(table.Children()) != 2 {
			t.Errorf("OCCURS %d: %d columns and %d children, want %d and 2", occurrences, len(table.Columns), len(table.Children()), want)
		}
	}
}

func TestFaultyRepeats(t *testing.T) {
	const fields = `{name = "N", start = 1, length = 1, type = "Z/D"}, {name = "A", start = 2, length = 2, type = "A/N", repeat = "R"},
		{name = "LATE", start = 20, length = 1, type = "Z/D"}`
	var many string
	for i := range 257 {
		many += fmt.Sprintf(`, {name = "R%d", start = %d, length = 1, max = 1, counter = "N"}`, i, 30+i)
	}
	for repeats, want := range map[string]string{
		`{name = "Q", start = 2, length = 2, max = 2}`:                   "there is no repeat R",
		`{name = "R", start = 3, length = 2, max = 2}`:                   "does not lie within the first occurrence",
		`{name = "R", start = 2, length = 2, max = 999999}`:              "end past byte",
		`{name = "R", start = 2, length = 2, max = 2, parent = "R"}`:     "not among the repeats before it",
		`{name = "R", start = 2, length = 2, max = 2, counter = "A"}`:    "not a whole number",
		`{name = "R", start = 2, length = 2, max = 2, counter = "LATE"}`: "add odo=max",
		`{name = "R", start = 2, length = 2, max = 2}` + many:            "more than 256 repeats vary in size",
		`{name = "R", start = 2, length = 2, max = 2, counter = "N"},
		 {name = "S", start = 3, length = 2, max = 2, counter = "N"}`: "what follows them has no one place",
	} {
		layout, err := tables.ParseTOML("x.toml", "format = 1\nfields = ["+fields+"]\nrepeats = ["+repeats+"]\n")
		if err == nil {
			_, err = tables.NewTable("x", layout, tables.Options{})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
