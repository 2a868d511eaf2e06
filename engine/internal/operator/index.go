package operator

import (
	"cmp"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/recql/recql/engine/internal/exact"
)

// lookup is a condition taken apart: equalities between stored rows and a probe, and the rest.
type lookup struct {
	stored, probe []sql.Expression
	nullSafe      []bool
	rest          sql.Expression
	// offset is where the columns of a stored row begin, for the expressions.
	offset int
}

// newLookup splits a condition. The columns before offset, and outer references, belong to the probe.
func newLookup(condition sql.Expression, offset int) *lookup {
	usesStored := func(e sql.Expression) bool {
		field, ok := e.(*expression.GetField)
		return ok && field.Index() >= offset
	}
	usesProbe := func(e sql.Expression) bool {
		field, ok := e.(*expression.GetField)
		return ok && field.Index() < offset || isOuter(e)
	}
	l := &lookup{offset: offset}
	var rest []sql.Expression
	for _, term := range exact.Terms(condition) {
		equal, ok := term.(*exact.Compare)
		if !ok || equal.Op != "=" && equal.Op != "<=>" {
			rest = append(rest, term)
			continue
		}
		stored, probe := equal.Left, equal.Right
		if !exact.Contains(stored, usesStored) {
			stored, probe = probe, stored
		}
		if exact.Contains(stored, usesProbe) || exact.Contains(probe, usesStored) || exact.Contains(term, isRandom) {
			rest = append(rest, term)
			continue
		}
		l.stored, l.probe, l.nullSafe = append(l.stored, stored), append(l.probe, probe), append(l.nullSafe, equal.Op == "<=>")
	}
	l.rest = exact.All(rest)
	return l
}

func isOuter(e sql.Expression) bool {
	_, ok := e.(*exact.Outer)
	return ok
}

func isRandom(e sql.Expression) bool {
	return len(e.Children()) == 0 && !isOuter(e) && exact.Volatile(e)
}

// key returns the key of one side. It is not ok when a NULL rules out every match.
func (l *lookup) key(ctx *sql.Context, side []sql.Expression, row sql.Row) (key []byte, ok bool, err error) {
	for i, e := range side {
		value, err := e.Eval(ctx, row)
		if err != nil || value == nil && !l.nullSafe[i] {
			return nil, false, err
		}
		key = exact.AppendKey(key, value)
	}
	return key, true, nil
}

// index holds rows under the keys of a lookup.
type index struct {
	*lookup
	rows    []sql.Row
	buckets map[string][]int
}

// index reads a plan into an index. That of a kept plan is made once for the statement.
func (x *Executor) index(ctx *sql.Context, node sql.Node, condition sql.Expression, offset int, held *memory) (*index, error) {
	if kept, ok := node.(*kept); ok {
		var err error
		if kept.index == nil {
			kept.index, err = x.index(ctx, kept.child, condition, offset, x.newMemory())
		}
		return kept.index, err
	}
	rows, err := x.collect(ctx, node, held)
	if err != nil {
		return nil, err
	}
	ix := &index{lookup: newLookup(condition, offset), rows: rows, buckets: map[string][]int{}}
	placed := make(sql.Row, offset)
	for number, row := range rows {
		placed = append(placed[:offset], row...)
		key, ok, err := ix.key(ctx, ix.stored, placed)
		if ok {
			ix.buckets[string(key)] = append(ix.buckets[string(key)], number)
			err = held.add(exact.KeySize(key))
		}
		if err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
	}
	return ix, nil
}

// candidates returns the numbers of the rows whose key is that of the probe.
func (ix *index) candidates(ctx *sql.Context, probe sql.Row) ([]int, error) {
	key, ok, err := ix.key(ctx, ix.probe, probe)
	if !ok {
		return nil, err
	}
	return ix.buckets[string(key)], nil
}
