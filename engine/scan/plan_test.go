package scan_test

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"github.com/recql/recql/engine/scan"
)

func TestGroupsAgreeWithPlainGo(t *testing.T) {
	f := newFixture(t, 45_000, 2)
	for title, c := range map[string]struct {
		keys []*scan.Expr
		key  func(record) string
	}{
		"no key":      {nil, func(record) string { return "" }},
		"coded text":  {[]*scan.Expr{f.column(owner)}, func(r record) string { return r.owner }},
		"plain text":  {[]*scan.Expr{f.column(name)}, func(r record) string { return r.name }},
		"two keys":    {[]*scan.Expr{f.column(amount), f.column(owner)}, func(r record) string { return row(r.amount, r.owner) }},
		"wide number": {[]*scan.Expr{f.column(wide)}, func(r record) string { return row(r.wide) }},
		"moving key":  {[]*scan.Expr{scan.Arithmetic(scan.Divide, f.column(id), number(10), integer)}, func(r record) string { return row(r.id / 10) }},
	} {
		t.Run(title, func(t *testing.T) {
			var order []string
			groups := map[string][]record{}
			for _, r := range f.records {
				key := c.key(r)
				if groups[key] = append(groups[key], r); len(groups[key]) == 1 {
					order = append(order, key)
				}
			}
			var want []string
			for _, key := range order {
				want = append(want, summary(groups[key]))
			}
			expect(t, scan.Group(f.scan(), c.keys, []*scan.Expr{f.column(id)}, summaryAggregates(f), ""), want, false)
		})
	}
}

func summaryAggregates(f *fixture) []scan.Aggregate {
	of := func(index int) []*scan.Expr { return []*scan.Expr{f.column(index)} }
	return []scan.Aggregate{
		{Function: scan.Count, Type: integer},
		{Function: scan.Count, Arguments: of(amount), Distinct: true, Type: integer},
		{Function: scan.Sum, Arguments: of(wide), Type: decimal},
		{Function: scan.Sum, Arguments: of(id), Type: decimal},
		{Function: scan.Max, Arguments: of(wide), Type: decimal},
		{Function: scan.Min, Arguments: of(name), Type: f.column(name).Type()},
	}
}

func summary(group []record) string {
	var sum, greatest *big.Int
	var ids int64
	least, amounts := group[0].name, map[int64]bool{}
	for _, r := range group {
		ids, least = ids+r.id, min(least, r.name)
		if r.wide != nil {
			amounts[r.amount.Int64()] = true
			sum = new(big.Int).Add(cmp.Or(sum, new(big.Int)), r.wide)
			if greatest == nil || r.wide.Cmp(greatest) > 0 {
				greatest = r.wide
			}
		}
	}
	return row(group[0].id, len(group), len(amounts), sum, ids, greatest, least)
}

func TestAggregatesOfNoRowsGiveOneRow(t *testing.T) {
	f := newFixture(t, 10_000, 3)
	expect(t, scan.Group(scan.Filter(f.scan(), number(0), ""), nil, nil, summaryAggregates(f), ""), []string{"0|0|NULL|NULL|NULL|NULL"}, false)
}

func nullsFirst(a, b *big.Int) int {
	if a == nil || b == nil {
		return truth(a != nil) - truth(b != nil)
	}
	return a.Cmp(b)
}

func TestSortsAreStableAtAnyLimit(t *testing.T) {
	f := newFixture(t, 20_000, 4)
	for title, c := range map[string]struct {
		keys  []scan.SortKey
		order func(a, b record) int
	}{
		"number":     {[]scan.SortKey{{Expr: f.column(amount)}}, func(a, b record) int { return nullsFirst(a.amount, b.amount) }},
		"wide, down": {[]scan.SortKey{{Expr: f.column(wide), Descending: true}}, func(a, b record) int { return nullsFirst(b.wide, a.wide) }},
		"reversed":   {[]scan.SortKey{{Expr: f.column(id), Descending: true}}, func(a, b record) int { return cmp.Compare(b.id, a.id) }},
		"two keys": {
			[]scan.SortKey{{Expr: f.column(owner), Descending: true}, {Expr: f.column(amount), Descending: true}},
			func(a, b record) int { return cmp.Or(cmp.Compare(b.owner, a.owner), nullsFirst(b.amount, a.amount)) },
		},
	} {
		var want []string
		for _, r := range slices.SortedStableFunc(slices.Values(f.records), c.order) {
			want = append(want, row(r.id, r.owner, r.name, r.amount, r.wide))
		}
		for _, limit := range []int64{1, 10, 5000, scan.NoLimit} {
			t.Run(fmt.Sprint(title, " ", limit), func(t *testing.T) {
				expect(t, scan.Sort(f.scan(), c.keys, limit, ""), want[:min(limit, int64(len(want)))], false)
			})
		}
	}
}

func TestLimitKeepsFileOrder(t *testing.T) {
	f := newFixture(t, 30_000, 5)
	var want []string
	for _, r := range f.records {
		if r.owner == "A" {
			want = append(want, row(r.id))
		}
	}
	ids := scan.Project(scan.Filter(f.scan(), compare(scan.Equal, f.column(owner), word("A")), ""), []*scan.Expr{f.column(id)}, "")
	expect(t, scan.Limit(ids, 0, 3, ""), want[:3], false)
	expect(t, scan.Limit(ids, 900, 1000, ""), want[900:1900], false)
	expect(t, scan.Limit(ids, 2500, scan.NoLimit, ""), want[2500:], false)
}

func TestJoinsAgreeWithNestedLoops(t *testing.T) {
	large, small := newFixture(t, 12_000, 6), newFixture(t, 60, 7)
	for _, sides := range [][2]*fixture{{large, small}, {small, large}} {
		left, right := sides[0], sides[1]
		rightID := scan.Column(wide+1+id, right.column(id).Type())
		for title, c := range map[string]struct {
			on      scan.JoinOn
			matches func(a, b record) bool
		}{
			"unique key": {
				scan.JoinOn{LeftKeys: []*scan.Expr{left.column(id)}, RightKeys: []*scan.Expr{right.column(id)}},
				func(a, b record) bool { return a.id == b.id },
			},
			"key with NULLs": {
				scan.JoinOn{LeftKeys: []*scan.Expr{left.column(amount)}, RightKeys: []*scan.Expr{right.column(amount)}},
				func(a, b record) bool { return a.amount != nil && nullsFirst(a.amount, b.amount) == 0 },
			},
			"many matches and a condition": {
				scan.JoinOn{LeftKeys: []*scan.Expr{left.column(owner)}, RightKeys: []*scan.Expr{right.column(owner)}, Condition: compare(scan.Greater, left.column(amount), rightID)},
				func(a, b record) bool { return a.owner == b.owner && a.amount != nil && a.amount.Int64() > b.id },
			},
			"no key": {
				scan.JoinOn{Condition: compare(scan.Equal, left.column(amount), rightID)},
				func(a, b record) bool { return a.amount != nil && a.amount.Int64() == b.id },
			},
		} {
			for _, c.on.KeepsLeft = range []bool{false, true} {
				t.Run(fmt.Sprint(title, " ", len(left.records), " ", c.on.KeepsLeft), func(t *testing.T) {
					joined := scan.Join(left.scan(), right.scan(), c.on, "")
					shown := []*scan.Expr{left.column(id), left.column(owner), rightID, scan.Column(wide+1+name, right.column(name).Type())}
					expect(t, scan.Project(joined, shown, ""), nestedLoops(left.records, right.records, c.matches, c.on.KeepsLeft), true)
				})
			}
		}
	}
}

func TestJoinOverJoin(t *testing.T) {
	f := newFixture(t, 150, 8)
	owners := []*scan.Expr{f.column(owner)}
	inner := scan.Join(f.scan(), f.scan(), scan.JoinOn{LeftKeys: owners, RightKeys: owners}, "")
	secondID, thirdID := scan.Column(wide+1+id, integer), scan.Column(2*(wide+1)+id, integer)
	on := scan.JoinOn{LeftKeys: owners, RightKeys: owners, Condition: compare(scan.Greater, secondID, thirdID), KeepsLeft: true}
	var want []string
	for _, a := range f.records {
		for _, b := range f.records {
			matches := func(_, c record) bool { return a.owner == c.owner && b.id > c.id }
			if a.owner == b.owner {
				want = append(want, slices.Repeat([]string{row(a.id, b.id)}, len(nestedLoops([]record{a}, f.records, matches, true)))...)
			}
		}
	}
	expect(t, scan.Project(scan.Join(inner, f.scan(), on, ""), []*scan.Expr{f.column(id), secondID}, ""), want, true)
}

func nestedLoops(left, right []record, matches func(a, b record) bool, keepsLeft bool) (rows []string) {
	for _, a := range left {
		before := len(rows)
		for _, b := range right {
			if matches(a, b) {
				rows = append(rows, row(a.id, a.owner, b.id, b.name))
			}
		}
		if keepsLeft && len(rows) == before {
			rows = append(rows, row(a.id, a.owner, nil, nil))
		}
	}
	return rows
}
