package pushdown

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/recql/recql/engine/internal/exact"
	"github.com/recql/recql/engine/scan"
)

var aggregateFunctions = map[exact.Func]scan.Function{
	exact.Count: scan.Count, exact.Sum: scan.Sum, exact.Min: scan.Min, exact.Max: scan.Max,
}

func (s *scope) group(in *scan.Node, n *plan.GroupBy) *scan.Node {
	keys, ok := s.expressions(n.GroupByExprs)
	if !ok {
		return nil
	}
	var firsts []*scan.Expr
	var aggregates []scan.Aggregate
	var calls []sql.Expression
	for _, e := range n.SelectDeps {
		if call, isAggregate := withoutAlias(e).(*exact.Aggregate); isAggregate {
			aggregate, converted := s.aggregate(call)
			aggregates, calls, ok = append(aggregates, aggregate), append(calls, call), ok && converted
		} else {
			first := s.expression(e)
			firsts, ok = append(firsts, first), ok && first != nil
		}
	}
	if !ok {
		return nil
	}
	grouped := scan.Group(in, keys, firsts, aggregates, groupLabel(n.GroupByExprs, calls))

	// The scan gives the firsts and then the aggregates; the plan may mix them.
	columns := scan.Columns(grouped.Types())
	firstColumns, aggregateColumns := columns[:len(firsts)], columns[len(firsts):]
	ordered := make([]*scan.Expr, len(columns))
	for i, e := range n.SelectDeps {
		if _, isAggregate := withoutAlias(e).(*exact.Aggregate); isAggregate {
			ordered[i], aggregateColumns = aggregateColumns[0], aggregateColumns[1:]
		} else {
			ordered[i], firstColumns = firstColumns[0], firstColumns[1:]
		}
	}
	return scan.Project(grouped, ordered, "")
}

func (s *scope) aggregate(call *exact.Aggregate) (scan.Aggregate, bool) {
	function, isKnown := aggregateFunctions[call.Func]
	arguments, converted := s.expressions(call.Args)
	t, hasType := TypeOf(call.Result)
	if !isKnown || !converted || !hasType {
		return scan.Aggregate{}, false
	}
	if function == scan.Min || function == scan.Max {
		t = arguments[0].Type()
	}
	// A sum of floats depends on the order of its terms, so the row engine adds them up.
	if function == scan.Sum && (!isExact(t) || t.Scale != arguments[0].Type().Scale) {
		return scan.Aggregate{}, false
	}
	return scan.Aggregate{Function: function, Arguments: arguments, Distinct: call.Distinct, Type: t}, true
}

func groupLabel(keys, calls []sql.Expression) string {
	switch {
	case len(keys) == 0:
		return "aggregate " + list(calls)
	case len(calls) == 0:
		return "group by " + list(keys)
	default:
		return "group by " + list(keys) + ": " + list(calls)
	}
}
