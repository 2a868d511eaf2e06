package bind

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/recql/recql/engine/internal/exact"
)

// filterShare is a guess at the share of rows that a filter keeps.
const filterShare = 1.0 / 3

// placed is a source that has been planned. layout says which of the clause's columns its rows hold.
type placed struct {
	node   sql.Node
	layout []int
	rows   float64
}

// planner puts each condition of a FROM clause as low as it can go, and orders inner joins.
type planner struct {
	*binder
	used []bool // the columns that are read above the source being placed
	// narrow has tables give only the used columns, because their rows may be held in memory.
	narrow bool
}

// project plans the clause to give the outputs for the rows of which the conditions hold.
func (f *fromClause) project(conditions, outputs []sql.Expression) placed {
	p := &planner{binder: f.binder, used: make([]bool, len(f.columns)), narrow: f.root.table == nil || f.env.outer != nil}
	p.use(outputs)
	result := p.place(f.root, conditions)
	result.node = plan.NewProject(f.ctx, p.relocate(outputs, result.layout), result.node)
	return result
}

func (p *planner) use(list []sql.Expression) {
	for _, index := range fieldsOf(list...) {
		p.used[index] = true
	}
}

// relocate points fields at their positions in rows of that layout.
func (p *planner) relocate(list []sql.Expression, layout []int) []sql.Expression {
	positions := make([]int, len(p.used))
	for position, index := range layout {
		positions[index] = position
	}
	return p.replaceAll(list, func(e sql.Expression) sql.Expression {
		if field, ok := e.(*expression.GetField); ok {
			return field.WithIndex(positions[field.Index()])
		}
		return nil
	})
}

func (p *planner) place(s *source, conditions []sql.Expression) placed {
	if s.table == nil && s.join == plan.JoinTypeInner {
		conditions = slices.Concat(s.on, conditions)
	}
	// Conditions on outer references stay on top, so that all below them is read only once.
	above, conditions := split(conditions, exact.Volatile)
	p.use(above)
	switch {
	case s.table != nil:
		return p.filter(p.placeTable(s, conditions), above)
	case s.join == plan.JoinTypeInner:
		return p.filter(p.placeInner(s, conditions), above)
	}
	return p.filter(p.placeOuter(s, conditions), above)
}

func split(list []sql.Expression, test func(sql.Expression) bool) (passed, failed []sql.Expression) {
	for _, e := range list {
		if test(e) {
			passed = append(passed, e)
		} else {
			failed = append(failed, e)
		}
	}
	return passed, failed
}

// covers reports whether the source alone decides a condition.
func (s *source) covers(condition sql.Expression) bool {
	return len(slices.DeleteFunc(fieldsOf(condition), s.holds)) == 0 && !exact.Volatile(condition)
}

func (s *source) holds(column int) bool { return s.start <= column && column < s.end }

func (p *planner) filter(input placed, conditions []sql.Expression) placed {
	if len(conditions) > 0 {
		input.node = plan.NewFilter(p.ctx, exact.All(p.relocate(conditions, input.layout)), input.node)
		input.rows *= filterShare
	}
	return input
}

func (p *planner) placeTable(s *source, conditions []sql.Expression) placed {
	table := placed{node: s.table.node, rows: s.table.rows}
	var kept []sql.Expression
	var keptLayout []int
	for i, column := range s.table.columns {
		if table.layout = append(table.layout, s.start+i); p.used[s.start+i] {
			kept, keptLayout = append(kept, newField(i, column.Name, column.Type)), append(keptLayout, s.start+i)
		}
	}
	if table = p.filter(table, conditions); p.narrow && (len(kept) < len(table.layout) || len(kept) == 0) {
		table.node, table.layout = plan.NewProject(p.ctx, kept, table.node), keptLayout
	}
	return table
}

func (p *planner) placeOuter(s *source, conditions []sql.Expression) placed {
	var onLeft, onRight []sql.Expression
	on := s.on
	if s.join == plan.JoinTypeLeftOuter {
		onLeft, conditions = split(conditions, s.parts[0].covers)
		onRight, on = split(on, s.parts[1].covers)
	}
	p.use(conditions)
	p.use(on)
	return p.filter(p.join(s.join, p.place(s.parts[0], onLeft), p.place(s.parts[1], onRight), on), conditions)
}

// placeInner streams the largest part. The others follow from the smallest, each as soon as a condition ties it in.
func (p *planner) placeInner(s *source, conditions []sql.Expression) placed {
	own := make([][]sql.Expression, len(s.parts))
	for i, part := range s.parts {
		own[i], conditions = split(conditions, part.covers)
	}
	p.use(conditions)
	parts := make([]placed, len(s.parts))
	for i, part := range s.parts {
		parts[i] = p.place(part, own[i])
	}
	slices.SortStableFunc(parts, func(a, b placed) int { return cmp.Compare(b.rows, a.rows) })
	joined, parts := parts[0], parts[1:]
	slices.SortStableFunc(parts, func(a, b placed) int { return cmp.Compare(a.rows, b.rows) })
	for len(parts) > 0 {
		next := p.nextPart(joined, parts, conditions)
		var on []sql.Expression
		on, conditions = split(conditions, p.decidedBy(joined, parts[next]))
		joined, parts = p.join(plan.JoinTypeInner, joined, parts[next], on), slices.Delete(parts, next, next+1)
	}
	return joined
}

// nextPart prefers a part that an equality ties in, then one that any condition does.
func (p *planner) nextPart(joined placed, parts []placed, conditions []sql.Expression) int {
	equalities, _ := split(conditions, func(e sql.Expression) bool {
		compare, ok := e.(*exact.Compare)
		return ok && (compare.Op == "=" || compare.Op == "<=>")
	})
	for _, ties := range [][]sql.Expression{equalities, conditions} {
		if next := slices.IndexFunc(parts, func(part placed) bool { return slices.ContainsFunc(ties, p.decidedBy(joined, part)) }); next >= 0 {
			return next
		}
	}
	return 0
}

func (p *planner) decidedBy(left, right placed) func(sql.Expression) bool {
	present := make([]bool, len(p.used))
	for _, index := range slices.Concat(left.layout, right.layout) {
		present[index] = true
	}
	return func(condition sql.Expression) bool { return allKnown(present, fieldsOf(condition)) }
}

func (p *planner) join(kind plan.JoinType, left, right placed, on []sql.Expression) placed {
	joined := placed{layout: slices.Concat(left.layout, right.layout), rows: max(left.rows, right.rows)}
	if kind == plan.JoinTypeInner && len(on) == 0 {
		kind, joined.rows = plan.JoinTypeCross, left.rows*right.rows
	}
	joined.node = plan.NewJoin(p.ctx, left.node, right.node, kind, exact.All(p.relocate(on, joined.layout)))
	return joined
}
