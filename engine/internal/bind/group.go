package bind

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/recql/recql/engine/internal/exact"
)

// aggregates reports whether an expression makes its query one of groups. ANY_VALUE does not.
func aggregates(e sql.Expression) bool {
	return exact.Contains(e, func(e sql.Expression) bool {
		call, ok := e.(*exact.Aggregate)
		return ok && call.Func != exact.AnyValue
	})
}

func (q *selection) isGrouped() bool {
	return len(q.groupBy.expressions) > 0 || slices.ContainsFunc(slices.Concat(q.outputs.expressions, q.having), aggregates)
}

func (b *binder) withoutAnyValue(list []sql.Expression) []sql.Expression {
	if !has[*exact.Aggregate](list...) {
		return list
	}
	return b.replaceAll(list, func(e sql.Expression) sql.Expression {
		if call, ok := e.(*exact.Aggregate); ok {
			return b.withoutAnyValue(call.Args)[0]
		}
		return nil
	})
}

// group plans GROUP BY and HAVING, and returns the outputs in terms of the groups.
func (q *selection) group(outputs []sql.Expression) []sql.Expression {
	const rowsPerGroup = 10 // a guess
	inputs, results := q.newColumnList(), q.newColumnList()
	var keys []sql.Expression
	for _, key := range q.withoutAnyValue(q.groupBy.expressions) {
		keys = append(keys, inputs.add(exact.SortKey(q.ctx, key)))
	}
	known := q.knownFrom(q.groupBy.expressions)
	perGroup := func(e sql.Expression) sql.Expression {
		if call, ok := e.(*exact.Aggregate); ok {
			args := q.replaceAll(q.withoutAnyValue(call.Args), func(arg sql.Expression) sql.Expression { return inputs.add(arg) })
			if call.Func == exact.AnyValue {
				return results.add(args[0])
			}
			return results.add(must(call.WithChildren(q.ctx, args...)))
		}
		if _, isKey := q.groupBy.find(e); isKey && !is[*expression.Literal](e) {
			return results.add(inputs.add(q.withoutAnyValue([]sql.Expression{e})[0]))
		}
		if field, ok := e.(*expression.GetField); ok {
			q.checkGrouped(field, known)
			return results.add(inputs.add(field))
		}
		return nil
	}
	outputs, having := q.replaceAll(outputs, perGroup), q.replaceAll(q.having, perGroup)
	q.input = plan.NewGroupBy(results.expressions, keys, q.project(inputs.expressions))
	if q.rows /= rowsPerGroup; len(keys) == 0 {
		q.rows = 1
	}
	if len(having) > 0 {
		q.input = plan.NewFilter(q.ctx, exact.All(having), q.input)
	}
	return outputs
}

func (q *selection) checkGrouped(field *expression.GetField, known []bool) {
	if known[field.Index()] || !sql.LoadSqlMode(q.ctx).OnlyFullGroupBy() {
		return
	}
	number := mysql.ERWrongFieldWithGroup
	if len(q.groupBy.expressions) == 0 {
		number = mysql.ERMixOfGroupFuncAndFields
	}
	fail(number, "%s may have several values in a group (only_full_group_by)\n  add it to GROUP BY, or use MIN(%[1]s) or ANY_VALUE(%[1]s)", field.Name())
}

// knownFrom marks the columns of the FROM clause that have one value wherever the given expressions do.
func (q *selection) knownFrom(given []sql.Expression) []bool {
	known := make([]bool, len(q.columns))
	for _, e := range given {
		if field, ok := e.(*expression.GetField); ok {
			known[field.Index()] = true
		}
	}
	for {
		before := slices.Clone(known)
		implyByEqualities(known, q.where, q.root)
		if q.root.imply(known); slices.Equal(before, known) {
			return known
		}
	}
}

func (s *source) imply(known []bool) {
	if s.table != nil && s.table.imply != nil {
		s.table.imply(known[s.start:s.end])
	}
	for _, part := range s.parts {
		part.imply(known)
	}
	switch {
	case s.table != nil:
	case s.join == plan.JoinTypeInner:
		implyByEqualities(known, s.on, s)
	case s.join == plan.JoinTypeLeftOuter:
		// Whether a row has a match depends on all that ON reads of it.
		right := s.parts[1]
		read := slices.DeleteFunc(fieldsOf(s.on...), right.holds)
		if allKnown(known, read) {
			implyByEqualities(known, s.on, right)
		}
	}
}

// implyByEqualities marks the columns of a source that a condition sets equal to something known.
func implyByEqualities(known []bool, conditions []sql.Expression, s *source) {
	for _, condition := range conditions {
		equal, ok := condition.(*exact.Compare)
		if !ok || equal.Op != "=" && equal.Op != "<=>" {
			continue
		}
		for _, sides := range [][2]sql.Expression{{equal.Left, equal.Right}, {equal.Right, equal.Left}} {
			if field, ok := sides[0].(*expression.GetField); ok && s.holds(field.Index()) && allKnown(known, fieldsOf(sides[1])) {
				known[field.Index()] = true
			}
		}
	}
}

// implications returns relation.imply for the result of the SELECT.
func (q *selection) implications() func(known []bool) {
	grouped := q.isGrouped()
	return func(known []bool) {
		given := q.newColumnList()
		for i, n := range q.names {
			if known[i] {
				given.add(n.value)
			}
		}
		columns := q.knownFrom(given.expressions)
		unknown := func(e sql.Expression) bool { return !computable(e, given, columns) }
		if grouped && !slices.ContainsFunc(q.groupBy.expressions, unknown) {
			markAll(known)
		}
		for i, n := range q.names {
			known[i] = known[i] || !unknown(n.value)
		}
	}
}

// computable reports whether an expression follows from the given ones and the known columns, which may be nil.
func computable(e sql.Expression, given *columnList, known []bool) bool {
	if _, found := given.find(e); found {
		return true
	}
	switch e := e.(type) {
	case *expression.GetField:
		return known != nil && known[e.Index()]
	case *exact.Aggregate, *windowCall:
		return false
	}
	return !slices.ContainsFunc(e.Children(), func(child sql.Expression) bool { return !computable(child, given, known) })
}

func allKnown(known []bool, indexes []int) bool {
	return !slices.ContainsFunc(indexes, func(index int) bool { return !known[index] })
}

func markAll(known []bool) {
	for i := range known {
		known[i] = true
	}
}
