package operator

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/recql/recql/engine/internal/exact"
)

// totalAhead rewrites totals over the rows that equal some outer values. They are computed for all
// values in one GROUP BY, which the scan can run, and then looked up. Other plans stay as they are.
func totalAhead(ctx *sql.Context, node sql.Node) sql.Node {
	totals, ok := node.(*plan.GroupBy)
	if !ok || len(totals.GroupByExprs) > 0 || slices.ContainsFunc(totals.SelectDeps, isNoAggregate) {
		return node
	}
	inputs, ok := totals.Child.(*plan.Project)
	if !ok || slices.ContainsFunc(inputs.Projections, exact.Volatile) {
		return node
	}
	filter, ok := inputs.Child.(*plan.Filter)
	if !ok || !exact.Contains(filter.Expression, isOuter) || varies(filter.Child) {
		return node
	}
	by := newLookup(filter.Expression, 0)
	if by.rest != nil {
		return node
	}

	var keys, matches []sql.Expression
	for i, stored := range by.stored {
		keys = append(keys, fieldFor(ctx, stored, len(inputs.Projections)+i))
		match := &exact.Compare{Op: "=", Left: fieldFor(ctx, stored, len(totals.SelectDeps)+i), Right: by.probe[i]}
		if by.nullSafe[i] {
			match.Op = "<=>"
		}
		matches = append(matches, match)
	}
	withKeys := plan.NewProject(ctx, slices.Concat(inputs.Projections, by.stored), filter.Child)
	all := plan.NewGroupBy(slices.Concat(totals.SelectDeps, keys), keys, withKeys)
	return orEmptyTotals(ctx, plan.NewFilter(ctx, exact.All(matches), all), totals.SelectDeps)
}

// orEmptyTotals gives the one row of found, or else what the aggregates make of no rows.
func orEmptyTotals(ctx *sql.Context, found sql.Node, aggregates []sql.Expression) sql.Node {
	var firsts, results []sql.Expression
	for i, aggregate := range aggregates {
		result, t := fieldFor(ctx, aggregate, i), aggregate.Type(ctx)
		firsts = append(firsts, &exact.Aggregate{Func: exact.AnyValue, Args: []sql.Expression{result}, Result: t})
		if empty := new(exact.Accumulator).Result(aggregate.(*exact.Aggregate)); empty != nil {
			result = &exact.Coalesce{Args: []sql.Expression{result, expression.NewLiteral(empty, t)}, Result: t}
		}
		results = append(results, result)
	}
	return plan.NewProject(ctx, results, plan.NewGroupBy(firsts, nil, found))
}

func fieldFor(ctx *sql.Context, e sql.Expression, index int) sql.Expression {
	return expression.NewGetField(index, e.Type(ctx), e.String(), true)
}

func isNoAggregate(e sql.Expression) bool {
	_, ok := e.(*exact.Aggregate)
	return !ok
}

// varies reports whether a plan reads an outer value or a round of a recursion.
func varies(node sql.Node) bool {
	_, isRound := node.(*LastRound)
	return isRound || exact.ReadsOuter(node) || slices.ContainsFunc(node.Children(), varies)
}
