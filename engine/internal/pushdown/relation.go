package pushdown

import (
	"fmt"
	"math"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/recql/recql/engine/internal/exact"
	"github.com/recql/recql/engine/internal/operator"
	"github.com/recql/recql/engine/scan"
)

// converter turns plan nodes into the scan's. Its methods return nil for what the scan cannot take.
type converter struct {
	ctx       *sql.Context
	options   Options
	relations map[sql.Node]*scan.Node
}

func (c *converter) relation(n sql.Node) *scan.Node {
	if table, ok := n.(*plan.ResolvedTable); ok {
		if own, ok := table.UnderlyingTable().(*Table); ok {
			return own.scan()
		}
	}
	switch n.(type) {
	case *plan.Filter, *plan.Project, *plan.GroupBy, *plan.Distinct, *plan.Sort, *plan.Limit, *plan.Offset, *plan.JoinNode:
	case *operator.SetOperation, *operator.Window:
	default:
		return nil
	}
	r, done := c.relations[n]
	if !done && !c.options.TablesOnly {
		r = c.convert(n)
		c.relations[n] = r
	}
	return r
}

func (c *converter) convert(n sql.Node) *scan.Node {
	switch n := n.(type) {
	case *plan.Limit, *plan.Offset:
		return c.limit(n)
	case *plan.Sort:
		return c.sort(n, scan.NoLimit)
	case *plan.JoinNode:
		return c.join(n)
	case *operator.SetOperation:
		return c.union(n)
	}
	in := c.relation(n.Children()[0])
	if in == nil {
		return nil
	}
	scope := c.over(in.Types())
	switch n := n.(type) {
	case *plan.Filter:
		if condition := scope.condition(n.Expression); condition != nil {
			return scan.Filter(in, condition, "filter "+n.Expression.String())
		}
	case *plan.Project:
		if exprs, ok := scope.expressions(n.Projections); ok {
			return scan.Project(in, exprs, computedLabel(n.Projections))
		}
	case *plan.Distinct:
		keys := scan.Columns(in.Types())
		return scan.Group(in, keys, keys, nil, "distinct")
	case *plan.GroupBy:
		return scope.group(in, n)
	case *operator.Window:
		return window(in, n)
	}
	return nil
}

func computedLabel(projections []sql.Expression) string {
	var computed []sql.Expression
	for _, e := range projections {
		if _, isColumn := withoutAlias(e).(*expression.GetField); !isColumn {
			computed = append(computed, withoutAlias(e))
		}
	}
	if computed == nil {
		return ""
	}
	return "compute " + list(computed)
}

func withoutAlias(e sql.Expression) sql.Expression {
	if alias, ok := e.(*expression.Alias); ok {
		return withoutAlias(alias.Child)
	}
	return e
}

func list[T fmt.Stringer](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, ", ")
}

// limit takes a Limit, an Offset, or the one over the other.
func (c *converter) limit(n sql.Node) *scan.Node {
	var ok bool
	offset, count := int64(0), int64(scan.NoLimit)
	if limit, isLimit := n.(*plan.Limit); isLimit {
		if count, ok = c.rowCount(limit.Limit); !ok || limit.CalcFoundRows {
			return nil
		}
		n = limit.Child
	}
	label := fmt.Sprint("limit ", count)
	if skip, isOffset := n.(*plan.Offset); isOffset {
		if offset, ok = c.rowCount(skip.Offset); !ok {
			return nil
		}
		n, label = skip.Child, fmt.Sprint(label, " offset ", offset)
	}
	in := c.firstRows(n, offset+min(count, scan.NoLimit-offset))
	if in == nil {
		return nil
	}
	return scan.Limit(in, offset, count, label)
}

// firstRows converts a node of which only the first rows will be read, so that a sort keeps no more.
func (c *converter) firstRows(n sql.Node, count int64) *scan.Node {
	r := c.relation(n)
	if r == nil {
		return nil
	}
	switch n := n.(type) {
	case *plan.Sort:
		return c.sort(n, count)
	case *plan.Project:
		in := c.firstRows(n.Child, count)
		exprs, _ := c.over(in.Types()).expressions(n.Projections)
		return scan.Project(in, exprs, computedLabel(n.Projections))
	}
	return r
}

func (c *converter) rowCount(e sql.Expression) (int64, bool) {
	literal, ok := e.(*expression.Literal)
	if !ok {
		return 0, false
	}
	if huge, ok := literal.Value().(uint64); ok && huge > math.MaxInt64 {
		return scan.NoLimit, true
	}
	count, ok := exact.Int(literal.Value())
	return count, ok && count >= 0
}

func (c *converter) sort(n *plan.Sort, limit int64) *scan.Node {
	in := c.relation(n.Child)
	if in == nil {
		return nil
	}
	keys := make([]scan.SortKey, len(n.SortConditions))
	for i, condition := range n.SortConditions {
		keys[i] = scan.SortKey{Expr: c.over(in.Types()).expression(condition.Expr), Descending: condition.Order == sql.Descending}
		if keys[i].Expr == nil || condition.NullOrdering != sql.NullsFirst {
			return nil
		}
	}
	label := "sort by "
	if limit != scan.NoLimit {
		label = fmt.Sprintf("top %d by ", limit)
	}
	return scan.Sort(in, keys, limit, label+list(n.SortConditions))
}
