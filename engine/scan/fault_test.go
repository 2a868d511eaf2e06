package scan_test

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/recql/recql/engine/scan"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func (f *fixture) sumOf(e *scan.Expr) *scan.Node {
	return scan.Group(f.scan(), nil, nil, []scan.Aggregate{{Function: scan.Sum, Arguments: []*scan.Expr{e}, Type: decimal}}, "")
}

// during returns a plan that calls act once, in the middle of its scan.
func (f *fixture) during(act func()) *scan.Node {
	act = sync.OnceFunc(act)
	return f.sumOf(scan.Call(integer, func(out *scan.Vector, _ []scan.Vector, _ int) error {
		act()
		out.AddInt(1)
		return nil
	}, f.column(id)))
}

// overwrite gives the table a new file, with other bytes at the start of some records' AMOUNT.
func (f *fixture) overwrite(t *testing.T, with string, recordNumbers ...int) {
	t.Helper()
	data, err := os.ReadFile(f.path)
	for _, number := range recordNumbers {
		copy(data[(number-1)*recordLength+24:], with)
	}
	if err := errors.Join(err, os.WriteFile(f.path+".new", data, 0o600), os.Rename(f.path+".new", f.path)); err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got error %v, want one with %q", err, part)
		}
	}
}

func TestInvalidValuesAreCountedOnceAndOnlyWhenRead(t *testing.T) {
	f := newFixture(t, 20_000, 1)
	f.overwrite(t, "\x20\xA4\x00\x1F", 7, 8, 15_000)
	cache := scan.NewCache(1 << 30)
	defer cache.Close()
	twice := f.sumOf(scan.Arithmetic(scan.Add, f.column(amount), f.column(amount), integer))
	for range 2 {
		_, warnings, err := query(t, scan.Settings{Workers: 4, Cache: cache}, twice)
		if err != nil || len(warnings) != 1 {
			t.Fatalf("got %v and warnings %q", err, warnings)
		}
		wantError(t, errors.New(warnings[0]), "record 7,", "AMOUNT", "20A4001F", "3 invalid values")
	}
	strict := scan.Settings{Workers: 4, Cache: cache, Strict: true}
	_, _, err := query(t, strict, twice)
	wantError(t, err, "record 7,", "20A4001F")

	others := scan.Filter(f.scan(), compare(scan.Greater, f.column(id), number(15_000)), "")
	for _, plan := range []*scan.Node{f.sumOf(f.column(id)), scan.Limit(f.scan(), 0, 6, ""), others} {
		if _, _, err := query(t, strict, plan); err != nil {
			t.Errorf("a value that the plan does not read: %v", err)
		}
	}
}

func TestCacheFollowsTheFileAndKeepsItsLimit(t *testing.T) {
	f := newFixture(t, 40_000, 2)
	const limit = 300 << 10
	cache := scan.NewCache(limit)
	defer cache.Close()
	marked := scan.Project(scan.Filter(f.scan(), compare(scan.Equal, f.column(amount), number(7777)), ""), []*scan.Expr{f.column(id)}, "")
	for _, c := range []struct {
		record int
		want   []string
	}{{5, []string{"5"}}, {30_000, []string{"5", "30000"}}} {
		f.overwrite(t, "\x00\x07\x77\x7C", c.record)
		for _, plan := range []*scan.Node{marked, f.sumOf(f.column(wide)), marked, marked} {
			got, _, err := query(t, scan.Settings{Cache: cache}, plan)
			if err != nil || plan == marked && !slices.Equal(got, c.want) {
				t.Fatalf("got %q, %v; want %q", got, err, c.want)
			}
			if held := cache.Bytes(); held == 0 || held > limit {
				t.Fatalf("the cache holds %d bytes", held)
			}
		}
	}
	if cache.Close(); cache.Bytes() != 0 {
		t.Errorf("a closed cache holds %d bytes", cache.Bytes())
	}
}

func TestFileTruncatedDuringScan(t *testing.T) {
	for _, earlierScans := range []int{0, 3} { // a file that is read often gets mapped
		f := newFixture(t, 40_000, 3)
		for range earlierScans {
			expect(t, f.during(func() {}), []string{"40000"}, false)
		}
		_, _, err := query(t, scan.Settings{Workers: 2}, f.during(func() { _ = os.Truncate(f.path, 100*recordLength) }))
		wantError(t, err, "fixture.dat")
		expect(t, f.during(func() {}), []string{"100"}, false)
	}
}

func TestPanicBecomesAnError(t *testing.T) {
	f := newFixture(t, 20_000, 4)
	_, _, err := query(t, scan.Settings{Workers: 3}, f.during(func() { panic("broken kernel") }))
	wantError(t, err, "broken kernel")
	expect(t, f.during(func() {}), []string{"20000"}, false)
}

func TestCancellationEndsTheScan(t *testing.T) {
	f := newFixture(t, 40_000, 5)
	ctx, cancel := context.WithCancelCause(t.Context())
	cause := errors.New("killed")
	run := scan.NewRun(scan.Settings{Workers: 2})
	defer run.Close()
	if rows, err := read(run.Start(ctx, f.during(func() { cancel(cause) }), []bool{true})); !errors.Is(err, cause) {
		t.Fatalf("got %q, %v", rows, err)
	}
}

func TestMemoryLimit(t *testing.T) {
	f := newFixture(t, 40_000, 6)
	settings := scan.Settings{Workers: 2, Memory: scan.NewBudget(400 << 10)}
	names := []*scan.Expr{f.column(name)}
	for title, plan := range map[string]*scan.Node{
		"sort":     scan.Sort(f.scan(), []scan.SortKey{{Expr: names[0]}}, scan.NoLimit, ""),
		"group":    scan.Group(f.scan(), names, names, nil, ""),
		"distinct": scan.Group(f.scan(), nil, nil, []scan.Aggregate{{Function: scan.Count, Arguments: names, Distinct: true, Type: integer}}, ""),
		"join":     scan.Join(f.scan(), f.scan(), scan.JoinOn{LeftKeys: names, RightKeys: names}, ""),
	} {
		if _, _, err := query(t, settings, plan); !errors.Is(err, scan.ErrMemoryLimit) {
			t.Errorf("%s: got %v", title, err)
		}
		if rows, _, err := query(t, settings, scan.Sort(f.scan(), []scan.SortKey{{Expr: names[0]}}, 5, "")); len(rows) != 5 {
			t.Errorf("after %s: got %q, %v", title, rows, err)
		}
	}
}

func TestNoAllocationPerRecord(t *testing.T) {
	f := newFixture(t, 100_000, 7)
	owners := []*scan.Expr{f.column(owner)}
	sum := []scan.Aggregate{{Function: scan.Sum, Arguments: []*scan.Expr{f.column(amount)}, Type: decimal}}
	plan := scan.Group(scan.Filter(f.scan(), scan.Like(f.column(owner), "%A%", '\\'), ""), owners, owners, sum, "")
	allocations := testing.AllocsPerRun(3, func() {
		if _, _, err := query(t, scan.Settings{Workers: 1}, plan); err != nil {
			t.Fatal(err)
		}
	})
	if allocations > 1000 {
		t.Errorf("%.0f allocations for %d records", allocations, len(f.records))
	}
}
