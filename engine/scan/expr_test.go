package scan_test

import (
	"math/big"
	"regexp"
	"strings"
	"testing"
	"unicode"

	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

func truth(b bool) int {
	if b {
		return 1
	}
	return 0
}

// unlessUnset is the value of an expression that is NULL when the record's numbers are.
func unlessUnset(value func(record) any) func(record) any {
	return func(r record) any {
		if r.amount == nil {
			return nil
		}
		return value(r)
	}
}

func matches(pattern string, text func(record) string) func(record) any {
	compiled := regexp.MustCompile("^" + pattern + "$")
	return func(r record) any { return truth(compiled.MatchString(text(r))) }
}

func TestExpressionsAgreeWithPlainGo(t *testing.T) {
	f := newFixture(t, 45_000, 1)
	ownerOf, nameOf := func(r record) string { return r.owner }, func(r record) string { return r.name }
	positive := compare(scan.Greater, f.column(amount), number(0))
	isMaint := compare(scan.Equal, word("MAINT"), f.column(owner))
	hundredths := tables.Type{Kind: tables.Decimal, Size: 30, Scale: 2}
	eighths := scan.Arithmetic(scan.Divide, f.column(amount), number(8), tables.Type{Kind: tables.Decimal, Size: 10, Scale: 3})
	texts := tables.Type{Kind: tables.Text, Size: 12}
	lastButOne := regexp.MustCompile("^.*(..).$|^.*$")

	for title, c := range map[string]struct {
		expr *scan.Expr
		want func(record) any
	}{
		"text by code point": {compare(scan.Less, f.column(owner), word("AB")), func(r record) any { return truth(r.owner < "AB") }},
		"two texts":          {compare(scan.Greater, f.column(owner), f.column(name)), func(r record) any { return truth(r.owner > r.name) }},
		"not equal":          {compare(scan.Less|scan.Greater, f.column(amount), number(7)), unlessUnset(func(r record) any { return truth(r.amount.Int64() != 7) })},
		"wide comparison":    {compare(scan.Less|scan.Equal, f.column(wide), f.column(amount)), unlessUnset(func(r record) any { return truth(r.wide.Cmp(r.amount) <= 0) })},
		"is null":            {scan.IsNull(f.column(wide)), func(r record) any { return truth(r.wide == nil) }},
		"or": {scan.Or(positive, isMaint), func(r record) any {
			if r.owner == "MAINT" {
				return 1
			}
			return unlessUnset(func(r record) any { return truth(r.amount.Sign() > 0) })(r)
		}},
		"not and": {scan.Not(scan.And(positive, isMaint)), func(r record) any {
			if r.owner != "MAINT" {
				return 1
			}
			return unlessUnset(func(r record) any { return truth(r.amount.Sign() <= 0) })(r)
		}},
		"product past 64 bits": {
			scan.Arithmetic(scan.Multiply, f.column(wide), f.column(amount), decimal),
			unlessUnset(func(r record) any { return new(big.Int).Mul(r.wide, r.amount) }),
		},
		"sum past 64 bits": {
			scan.Arithmetic(scan.Add, f.column(wide), number(1<<63-1), decimal),
			unlessUnset(func(r record) any { return new(big.Int).Add(r.wide, big.NewInt(1<<63-1)) }),
		},
		"remainder": {scan.Arithmetic(scan.Remainder, f.column(id), f.column(amount), integer), unlessUnset(func(r record) any {
			if r.amount.Sign() == 0 {
				return nil
			}
			return r.id % r.amount.Int64()
		})},
		"half away from zero": {scan.Cast(eighths, hundredths, scan.HalfUp), unlessUnset(func(r record) any { return big.NewRat(r.amount.Int64(), 8).FloatString(2) })},
		"floor":               {scan.Cast(eighths, integer, scan.Floor), unlessUnset(func(r record) any { return r.amount.Int64() >> 3 })},
		"ceiling":             {scan.Cast(eighths, integer, scan.Ceiling), unlessUnset(func(r record) any { return (r.amount.Int64() + 7) >> 3 })},
		"like, coded":         {scan.Like(f.column(owner), "M_l%r", '\\'), matches("M.l.*r", ownerOf)},
		"like, plain":         {scan.Like(f.column(name), "%77_1%", '\\'), matches(".*77.1.*", nameOf)},
		"like, across rows":   {scan.Like(f.column(name), "%1N%", '\\'), matches(".*1N.*", nameOf)},
		"like, escaped":       {scan.Like(f.column(owner), "$$A%$", '$'), matches(`\$A.*\$`, ownerOf)},
		"substring":           {scan.Substring(f.column(name), -3, 2), func(r record) any { return lastButOne.ReplaceAllString(r.name, "$1") }},
		"right":               {scan.Right(f.column(owner), 5), func(r record) any { return string([]rune(r.owner)[max(len([]rune(r.owner))-5, 0):]) }},
		"upper":               {scan.MapRunes(f.column(owner), unicode.ToUpper), func(r record) any { return strings.ToUpper(r.owner) }},
		"characters":          {scan.Length(f.column(owner), false), func(r record) any { return len([]rune(r.owner)) }},
		"case of texts": {scan.Case(texts, []scan.When{{Condition: positive, Value: f.column(name)}, {Condition: isMaint, Value: word("m")}}), func(r record) any {
			if r.amount != nil && r.amount.Sign() > 0 {
				return r.name
			}
			return map[bool]any{true: "m"}[r.owner == "MAINT"]
		}},
		"coalesce": {scan.Coalesce(decimal, f.column(wide), scan.Cast(f.column(id), decimal, scan.HalfUp)), func(r record) any {
			if r.wide == nil {
				return r.id
			}
			return r.wide
		}},
	} {
		t.Run(title, func(t *testing.T) {
			var want []string
			for _, r := range f.records {
				if r.id%3 != 0 || r.id > 30_000 {
					want = append(want, row(c.want(r)))
				}
			}
			some := scan.Or(scan.Arithmetic(scan.Remainder, f.column(id), number(3), integer), compare(scan.Greater, f.column(id), number(30_000)))
			// The filter reads the expression too, so that its columns are cached.
			always := scan.Or(scan.IsNull(c.expr), number(1))
			expect(t, scan.Project(scan.Filter(f.scan(), scan.And(always, some), ""), []*scan.Expr{c.expr}, ""), want, false)
		})
	}
}
