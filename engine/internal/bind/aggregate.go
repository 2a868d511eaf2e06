package bind

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/recql/recql/engine/internal/exact"
)

// aggregateFunctions maps a name to the aggregate that computes it, or that it is computed from.
var aggregateFunctions = map[string]exact.Func{
	"count": exact.Count, "sum": exact.Sum, "avg": exact.Sum, "min": exact.Min, "max": exact.Max, "any_value": exact.AnyValue,
	"bit_and": exact.BitAnd, "bit_or": exact.BitOr, "bit_xor": exact.BitXor, "json_arrayagg": exact.JSONArray,
	"variance": exact.VarPop, "var_pop": exact.VarPop, "var_samp": exact.VarSamp,
	"std": exact.VarPop, "stddev": exact.VarPop, "stddev_pop": exact.VarPop, "stddev_samp": exact.VarSamp,
}

func plainAggregate(call *exact.Aggregate) sql.Expression { return call }

// aggregateIn binds an aggregate in the query that it belongs to: the outer one, if it reads only that one's columns.
func (s *scope) aggregateIn(bindIn func(*scope) sql.Expression) sql.Expression {
	f := s.env.outer
	if f == nil {
		return s.allowed(bindIn(s))
	}
	captured := len(f.args)
	call := bindIn(s)
	if has[*expression.GetField](call) || !has[*exact.Outer](call) {
		return s.allowed(call)
	}
	f.args = f.args[:captured]
	return f.capture(f.enclosing.aggregateIn(bindIn))
}

// aggregate binds a call whose arguments are in the scope inner. place puts each aggregate that it takes into a group or a window.
func (s *scope) aggregate(e *sqlparser.FuncExpr, inner *scope, place func(*exact.Aggregate) sql.Expression) sql.Expression {
	function := e.Name.Lowered()
	call := exact.Aggregate{Func: aggregateFunctions[function], Distinct: e.Distinct}
	if len(e.Exprs) == 1 && call.Func == exact.Count {
		if _, isStar := e.Exprs[0].(*sqlparser.StarExpr); isStar {
			return place(exact.NewAggregate(s.ctx, exact.Aggregate{Func: exact.Count}))
		}
	}
	if len(e.Exprs) == 0 || len(e.Exprs) > 1 && (call.Func != exact.Count || !e.Distinct) {
		fail(mysql.ERParseError, "%s takes one argument", e.Name)
	}
	call.Args = inner.values(arguments(e.Name.String(), e.Exprs)...)
	if call.Func == exact.Count {
		call.Args = s.replaceAll(call.Args, func(arg sql.Expression) sql.Expression { return exact.SortKey(s.ctx, arg) })
	}
	first := exact.NewAggregate(s.ctx, call)
	switch function {
	case "avg":
		count := exact.NewAggregate(s.ctx, exact.Aggregate{Func: exact.Count, Distinct: e.Distinct, Args: first.Args})
		return exact.NewArithmetic(s.ctx, "/", place(first), place(count))
	case "std", "stddev", "stddev_pop", "stddev_samp":
		return s.call("sqrt", place(first))
	}
	return place(first)
}

func (s *scope) groupConcat(e *sqlparser.GroupConcatExpr) sql.Expression {
	return s.aggregateIn(func(s *scope) sql.Expression {
		inner := s.in("an aggregate's argument")
		call := exact.Aggregate{Func: exact.GroupConcat, Distinct: e.Distinct != "", Separator: e.Separator.SeparatorString}
		if e.Separator.DefaultSeparator {
			call.Separator = ","
		}
		var items []name
		for _, arg := range inner.values(arguments("GROUP_CONCAT", e.Exprs)...) {
			items, call.Args = append(items, name{value: arg}), append(call.Args, exact.AsText(s.ctx, arg))
		}
		positional := inner.in("GROUP_CONCAT's ORDER BY")
		positional.selected = newNameList(slices.Clip(items))
		for _, term := range e.OrderBy {
			call.Args = append(call.Args, exact.SortKey(s.ctx, positional.key(term.Expr)))
			call.Descending = append(call.Descending, isDescending(term))
		}
		return exact.NewAggregate(s.ctx, call)
	})
}
