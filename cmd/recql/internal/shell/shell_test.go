package shell

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/recql/recql/cmd/recql/internal/batch"
	"github.com/recql/recql/cmd/recql/internal/format"
	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables"
	"github.com/recql/recql/tables/sources"
)

func shellWithTables(t *testing.T) *Shell {
	catalog := tables.NewCatalog()
	for name, column := range map[string]string{"tapes": "SERIAL", "tasks": "STARTED"} {
		layout := &tables.Layout{Fields: []tables.Field{{Name: column, Start: 1, Length: 1, Format: codec.Format{Type: codec.Text}}}}
		table, err := tables.NewTable(name, layout, tables.Options{Paths: []string{name}})
		if err == nil {
			err = catalog.Add(table)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return &Shell{runner: &batch.Runner{Site: &sources.Site{Catalog: catalog}}}
}

func TestCompletion(t *testing.T) {
	s := shellWithTables(t)
	// A | marks the cursor.
	for text, want := range map[string]string{
		"sel|":                                 "select",
		"SELECT * FROM |":                      "tapes tasks",
		"SELECT * FROM recql.TAP|":             "TAPES",
		"SELECT STA|":                          "STARTED",
		"SELECT STA| FROM tapes":               "",
		"SELECT | FROM tapes":                  "SERIAL _FILE _RECNO",
		"SELECT b.s| FROM tapes a, tasks AS b": "started",
		"SELECT *\nFROM tapes\nWHERE ser|":     "serial",
		"SELECT * FROM tapes GRO|":             "GROUP GROUP_CONCAT",
		"SELECT 'SER|":                         "",
		".ta|":                                 ".tables",
		`\d tap|`:                              "tapes",
		".format j|":                           "json jsonl",
		".output ../shell/chart.g|":            "chart.go",
	} {
		before, after, _ := strings.Cut(text, "|")
		lineStart := strings.LastIndex(before, "\n") + 1
		candidates, _ := s.complete(before[:lineStart], before[lineStart:], after)
		if got := strings.Join(candidates, " "); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestSplitWords(t *testing.T) {
	for line, want := range map[string][]string{
		`.run 'my file.sql'  who="a b" empty=''`: {".run", "my file.sql", "who=a b", "empty="},
		`.run C:\q\a.sql who=O'Hara`:             {".run", `C:\q\a.sql`, "who=O'Hara"},
		`.attach t=a.dat,where=KIND='D'`:         {".attach", "t=a.dat,where=KIND='D'"},
	} {
		got, err := splitWords(line)
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Error(line, err, diff)
		}
	}
}

func TestOneLineKeepsTheMeaning(t *testing.T) {
	got := oneLine("SELECT a,-- first\n\t'b  \nc' /* d\ne */\nFROM t\\G\n")
	if want := `SELECT a, 'b  \nc' /* d e */ FROM t\G`; got != want {
		t.Errorf("got %s", got)
	}
}

func TestChart(t *testing.T) {
	result := keptResult{
		columns: []format.Column{{Name: "who"}, {Name: "net", Type: tables.Type{Kind: tables.Integer}}},
		rows:    [][]string{{"up", "160"}, {"half", "85"}, {"tiny", "0.1"}, {"down", "-40"}, {"\x1b", "NULL"}},
	}
	want := `who    net
up     160      ████████████████
half    85      ████████▌
tiny   0.1      ▏
down   -40  ████
\x1B  NULL
`
	if got := result.draw([]int{0}, 1, 33, false); got != want {
		t.Errorf("got\n%s", got)
	}
}
