package engine_test

import (
	"cmp"
	"flag"
	"slices"
	"testing"

	"github.com/recql/recql/engine"
	"github.com/recql/recql/engine/internal/querygen"
)

var (
	seed    = flag.Uint64("seed", 1, "seed of the generated queries")
	queries = flag.Int("queries", 0, "how many queries to generate, if not the test's own number")
)

func TestEveryWayOfRunningAgrees(t *testing.T) {
	catalog, _ := generatedCatalog(t, 9000, 40) // three blocks
	rowEngine := newSession(t, catalog, engine.Options{NoPushdown: true, Workers: 1, Cache: -1})
	cached := newSession(t, catalog, engine.Options{Workers: 3})
	ways := []struct {
		name    string
		session *engine.Session
	}{
		{"one worker", newSession(t, catalog, engine.Options{Workers: 1, Cache: -1})},
		{"four workers", newSession(t, catalog, engine.Options{Workers: 4, Cache: -1})},
		{"cache as found", cached},
		{"warm cache", cached},
	}
	for _, query := range querygen.Queries(*seed, cmp.Or(*queries, 135)) {
		want, err := ask(t, rowEngine, query.SQL)
		if err != nil {
			t.Errorf("%s\nrow engine: %v", query.SQL, err)
			continue
		}
		for _, way := range ways {
			got, err := ask(t, way.session, query.SQL)
			if difference := rowsDiffer(query, got.rows, want.rows); err != nil || difference != "" || !slices.Equal(got.columns, want.columns) {
				t.Errorf("%s\n%s: error %v; %s", query.SQL, way.name, err, difference)
				break
			}
		}
	}
}

func rowsDiffer(query querygen.Query, got, want []string) string {
	if !query.Ordered {
		slices.Sort(got)
		slices.Sort(want)
	}
	return firstDifference(got, want)
}
