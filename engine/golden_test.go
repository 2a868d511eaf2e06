package engine_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/recql/recql/engine"
	"github.com/recql/recql/tables"
)

const goldenDir = "../testdata/sql"

func readText(t testing.TB, path string) string {
	text, err := os.ReadFile(path)
	check(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func salesCatalog(t testing.TB) *tables.Catalog {
	catalog := newCatalog(t)
	layout, records := readText(t, goldenDir+"/sales.toml"), readText(t, goldenDir+"/sales.txt")
	addTable(t, catalog, "sales", layout, []byte(records), tables.Options{Recfm: "text", Encoding: "latin1"})
	return catalog
}

type goldenCase struct {
	statement, kind string
	want            []string
}

func goldenCases(t testing.TB, path string) (cases []goldenCase) {
	for block := range strings.SplitSeq(strings.TrimSpace(readText(t, path)), "\n\n") {
		lines := slices.DeleteFunc(strings.Split(block, "\n"), func(line string) bool { return strings.HasPrefix(line, "#") })
		at := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(line, "----") })
		cases = append(cases, goldenCase{strings.Join(lines[:at], "\n"), strings.Trim(lines[at], "- "), lines[at+1:]})
	}
	return cases
}

func goldenFiles(t testing.TB) []string {
	paths, err := filepath.Glob(goldenDir + "/*.sql")
	if err != nil || len(paths) == 0 {
		t.Fatal("no cases found:", err)
	}
	return paths
}

func TestGolden(t *testing.T) {
	catalog := salesCatalog(t)
	for _, path := range goldenFiles(t) {
		for _, pushdown := range []bool{true, false} {
			t.Run(fmt.Sprintf("%s/pushdown=%t", filepath.Base(path), pushdown), func(t *testing.T) {
				session := newSession(t, catalog, engine.Options{NoPushdown: !pushdown})
				for _, c := range goldenCases(t, path) {
					if fault := c.judge(ask(t, session, c.statement)); fault != "" {
						t.Errorf("%s\n%s", c.statement, fault)
					}
				}
			})
		}
	}
}

func (c goldenCase) judge(got answer, err error) string {
	var failure *engine.Error
	switch {
	case errors.As(err, &failure) && c.kind == fmt.Sprint("error ", failure.Number) && strings.Contains(failure.Message, c.want[0]):
		return ""
	case err != nil:
		return fmt.Sprintf("got %#v", err)
	case c.kind == "columns":
		got.rows = nil
		for _, column := range got.columns {
			got.rows = append(got.rows, column.Name+" "+column.Type.String())
		}
	}
	return firstDifference(got.rows, c.want)
}

// FuzzQuery checks that no statement panics.
func FuzzQuery(f *testing.F) {
	for _, path := range goldenFiles(f) {
		for _, c := range goldenCases(f, path) {
			f.Add(c.statement)
		}
	}
	e := newEngine(f, salesCatalog(f), engine.Options{Memory: 16 << 20})
	f.Fuzz(func(t *testing.T, statement string) {
		session := e.NewSession(engine.SessionOptions{})
		defer session.Close()
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		if _, err := read(session.Query(ctx, statement, nil)); err != nil && strings.Contains(err.Error(), "internal error") {
			t.Error(err)
		}
	})
}
