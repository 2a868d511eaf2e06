package tables_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/recql/recql/tables"
)

func whereCases(fixture *columnFixture) (cases [][2]string) {
	for line := range strings.Lines(string(fixture.cases[0].Data)) {
		where, want, _ := strings.Cut(line, " =>")
		cases = append(cases, [2]string{where, strings.TrimSpace(want)})
	}
	return cases
}

func keptRecords(t *testing.T, fixture *columnFixture, where string) (string, error) {
	t.Helper()
	_, rows, err := fixture.load(t, tables.Options{Where: where})
	if err != nil {
		return "", err
	}
	var numbers []string
	for i := range rows.Starts {
		numbers = append(numbers, fmt.Sprint(rows.RecordNumber(i)))
	}
	return strings.Join(numbers, " "), nil
}

func TestWhere(t *testing.T) {
	fixture := readColumnFixture(t, "where")
	for _, c := range whereCases(&fixture) {
		got, err := keptRecords(t, &fixture, c[0])
		wantsError := strings.Trim(c[1], "0123456789 ") != ""
		if wantsError != (err != nil) || wantsError && !strings.Contains(err.Error(), c[1]) || !wantsError && got != c[1] {
			t.Errorf("%s: got %q, %v; want %s", c[0], got, err, c[1])
		}
	}
}

func TestWhereOfTableNarrowsThatOfLayout(t *testing.T) {
	fixture := readColumnFixture(t, "where")
	fixture.layout.Where = "REC_TYPE = 'H' OR REC_TYPE = 'D'"
	if got, err := keptRecords(t, &fixture, "FLAGS & 0x80 OR _RECNO = 5"); got != "2" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestWhereLimits(t *testing.T) {
	fixture := readColumnFixture(t, "where")
	var list strings.Builder
	for n := range 100_000 {
		fmt.Fprintf(&list, "%d,", n+130)
	}
	if got, err := keptRecords(t, &fixture, "FLAGS IN ("+list.String()+"129)"); got != "2" || err != nil {
		t.Errorf("a long list: got %q, %v", got, err)
	}
	for where, want := range map[string]string{
		strings.Repeat("(", 5000):                "nested more than 100 deep",
		strings.Repeat("NOT ", 5000):             "nested more than 100 deep",
		strings.Repeat("IS_HEADER OR ", 100_000): "longer than 1048576 bytes",
	} {
		if _, err := keptRecords(t, &fixture, where); err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 400 {
			t.Errorf("got %.500v, want %s", err, want)
		}
	}
}

func TestWhereDoesNotAllocate(t *testing.T) {
	fixture := readColumnFixture(t, "where")
	rows := fixture.rows(t, "cp037")
	const where = "REC_TYPEL IN (a, b) OR REC_TYPE LIKE 'Z%' OR FLAGS & 2 OR DAY > 2030-01-01 OR NOT IS_HEADER AND AMOUNT IN (1, 2)"
	table, err := tables.NewTable("x", fixture.layout, tables.Options{Where: where})
	if err != nil {
		t.Fatal(err)
	}
	if allocations := testing.AllocsPerRun(100, func() { _, err = table.Keeps(rows, 1) }); allocations > 0 || err != nil {
		t.Errorf("%v allocations for a record, %v", allocations, err)
	}
}

// FuzzWhere checks that no record passes both a where and its opposite.
func FuzzWhere(f *testing.F) {
	fixture := readColumnFixture(f, "where")
	rows := fixture.rows(f, "cp037")
	for _, c := range whereCases(&fixture) {
		f.Add(c[0])
	}
	f.Fuzz(func(t *testing.T, where string) {
		table, err := tables.NewTable("x", fixture.layout, tables.Options{Where: where})
		opposite, oppositeErr := tables.NewTable("x", fixture.layout, tables.Options{Where: "NOT (" + where + ")"})
		if err != nil || oppositeErr != nil {
			return
		}
		for i := range rows.Starts {
			kept, err := table.Keeps(rows, i)
			alsoKept, oppositeErr := opposite.Keeps(rows, i)
			if kept && alsoKept || (err == nil) != (oppositeErr == nil) {
				t.Errorf("row %d: %v, %v; opposite: %v, %v", i, kept, err, alsoKept, oppositeErr)
			}
		}
	})
}
