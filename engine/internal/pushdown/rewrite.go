package pushdown

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/recql/recql/engine/internal/exact"
	"github.com/recql/recql/engine/scan"
)

// Options are the choices of Rewrite.
type Options struct {
	// TablesOnly leaves all but the decoding of columns to the row engine.
	TablesOnly bool
}

// Rewrite replaces the largest parts of a plan that the scan can run, and sees to it that no
// column is decoded unless the result depends on it. The new plan belongs to ctx's statement.
func Rewrite(ctx *sql.Context, root sql.Node, o Options) (sql.Node, error) {
	c := &converter{ctx: ctx, options: o, relations: map[sql.Node]*scan.Node{}}
	return c.rewrite(root, all(len(root.Schema(ctx))))
}

func (c *converter) rewrite(n sql.Node, needed []bool) (sql.Node, error) {
	if r := c.relation(n); r != nil {
		return &Node{plan: r, schema: n.Schema(c.ctx), needed: needed}, nil
	}
	children := slices.Clone(n.Children())
	if len(children) == 0 {
		return n, nil
	}
	switch n := n.(type) {
	case *plan.Filter:
		if split := c.splitFilter(n); split != nil {
			return c.rewrite(split, needed)
		}
	case *plan.Project:
		if pruned := c.pruneProject(n, needed); pruned != nil {
			return c.rewrite(pruned, all(len(needed)))
		}
	}
	used := c.inputsUsed(n, needed)
	for i, child := range children {
		width := len(child.Schema(c.ctx))
		var err error
		if children[i], err = c.rewrite(child, used[:width]); err != nil {
			return nil, err
		}
		used = used[width:]
	}
	return n.WithChildren(c.ctx, children...)
}

// inputsUsed marks the columns of the node's children, side by side, that the row engine will read.
func (c *converter) inputsUsed(n sql.Node, needed []bool) []bool {
	width := 0
	for _, child := range n.Children() {
		width += len(child.Schema(c.ctx))
	}
	used := make([]bool, width)
	switch n.(type) {
	case *plan.Filter, *plan.Sort, *plan.Limit, *plan.Offset, *plan.JoinNode:
		copy(used, needed)
	case *plan.Project, *plan.GroupBy:
	default:
		return all(width)
	}
	if holder, ok := n.(sql.Expressioner); ok {
		for _, e := range holder.Expressions() {
			visitFields(e, func(field *expression.GetField) { used[field.Index()] = true })
		}
	}
	return used
}

func visitFields(e sql.Expression, visit func(*expression.GetField)) {
	if field, ok := e.(*expression.GetField); ok {
		visit(field)
	}
	if e != nil {
		for _, child := range e.Children() {
			visitFields(child, visit)
		}
	}
}

// splitFilter moves the conditions that the scan can take to a filter of their own, below the rest.
// It returns nil when there is nothing to move.
func (c *converter) splitFilter(n *plan.Filter) sql.Node {
	in := c.relation(n.Child)
	if in == nil || c.options.TablesOnly {
		return nil
	}
	var taken, left []sql.Expression
	for _, condition := range exact.Terms(n.Expression) {
		if c.over(in.Types()).condition(condition) != nil {
			taken = append(taken, condition)
		} else {
			left = append(left, condition)
		}
	}
	if len(taken) == 0 || len(left) == 0 {
		return nil
	}
	return plan.NewFilter(c.ctx, exact.All(left), plan.NewFilter(c.ctx, exact.All(taken), n.Child))
}

// pruneProject puts NULL for the columns that are not needed. It returns nil when all are.
func (c *converter) pruneProject(n *plan.Project, needed []bool) sql.Node {
	if !slices.Contains(needed, false) {
		return nil
	}
	projections := slices.Clone(n.Projections)
	for i, column := range n.Schema(c.ctx) {
		if !needed[i] {
			projections[i] = expression.NewAlias(c.ctx, column.Name, expression.NewLiteral(nil, column.Type))
		}
	}
	return plan.NewProject(c.ctx, projections, n.Child)
}
