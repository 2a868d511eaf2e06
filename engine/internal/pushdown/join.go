package pushdown

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/recql/recql/engine/internal/exact"
	"github.com/recql/recql/engine/scan"
)

func (c *converter) join(n *plan.JoinNode) *scan.Node {
	keepsLeft, label := n.Op == plan.JoinTypeLeftOuter, "join"
	if keepsLeft {
		label = "left join"
	} else if n.Op != plan.JoinTypeInner && n.Op != plan.JoinTypeCross {
		return nil
	}
	left, right := c.relation(n.Left()), c.relation(n.Right())
	if left == nil || right == nil {
		return nil
	}
	leftScope, rightScope := c.over(left.Types()), c.over(right.Types())
	rightScope.first = len(left.Types())

	on := scan.JoinOn{KeepsLeft: keepsLeft}
	var others []sql.Expression
	for _, term := range exact.Terms(n.Filter) {
		if leftKey, rightKey, ok := joinKeys(term, leftScope, rightScope); ok {
			on.LeftKeys, on.RightKeys = append(on.LeftKeys, leftKey), append(on.RightKeys, rightKey)
		} else {
			others = append(others, term)
		}
	}
	if len(others) > 0 {
		if on.Condition = c.over(slices.Concat(left.Types(), right.Types())).condition(exact.All(others)); on.Condition == nil {
			return nil
		}
	}
	if n.Filter != nil {
		label += " on " + n.Filter.String()
	}
	return scan.Join(left, right, on, label)
}

// joinKeys takes apart an equality that has one side over each input.
func joinKeys(term sql.Expression, left, right *scope) (leftKey, rightKey *scan.Expr, ok bool) {
	equality, ok := term.(*exact.Compare)
	if !ok || equality.Op != "=" {
		return nil, nil, false
	}
	a, b := equality.Left, equality.Right
	if right.holds(a) {
		a, b = b, a
	}
	if !left.holds(a) || !right.holds(b) {
		return nil, nil, false
	}
	return ofOneType(left.expression(a), right.expression(b))
}

// holds reports whether e reads some columns, and only those of this input.
func (s *scope) holds(e sql.Expression) bool {
	inside, outside := 0, 0
	visitFields(e, func(field *expression.GetField) {
		if index := field.Index() - s.first; index >= 0 && index < len(s.types) {
			inside++
		} else {
			outside++
		}
	})
	return inside > 0 && outside == 0
}
