package operator

import (
	"cmp"
	"io"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/recql/recql/engine/internal/exact"
)

// kept is a part of a plan that runs many times with the same rows. They are read once, and
// indexed by the equalities of the filter or join above, so that a correlated subquery or a
// recursion costs a lookup each time and not a scan.
type kept struct {
	planned
	child sql.Node
	index *index
}

// KeepInvariants returns the plan with every part kept that would otherwise be read again and again.
func KeepInvariants(ctx *sql.Context, node sql.Node) (sql.Node, error) {
	node, _, err := keepInvariants(ctx, node)
	return node, err
}

// causes is what makes the rows of a plan change from one run to the next.
type causes struct {
	outer  bool
	rounds []*LastRound
}

func (c causes) any() bool { return c.outer || len(c.rounds) > 0 }

func keepInvariants(ctx *sql.Context, node sql.Node) (_ sql.Node, all causes, err error) {
	if round, ok := node.(*LastRound); ok {
		return node, causes{rounds: []*LastRound{round}}, nil
	}
	node = totalAhead(ctx, node)
	all.outer = exact.ReadsOuter(node)
	children := slices.Clone(node.Children())
	if len(children) == 0 {
		return node, all, nil
	}
	changes := make([]bool, len(children))
	for i := range children {
		var found causes
		if children[i], found, err = keepInvariants(ctx, children[i]); err != nil {
			return nil, all, err
		}
		changes[i], all.outer, all.rounds = found.any(), all.outer || found.outer, append(all.rounds, found.rounds...)
	}
	if recursion, ok := node.(*Recursion); ok {
		all.rounds = slices.DeleteFunc(all.rounds, func(round *LastRound) bool { return round == recursion.LastRound })
	}
	for i, child := range children {
		if all.any() && !changes[i] {
			children[i] = &kept{child: child}
		}
	}
	node, err = node.WithChildren(ctx, children...)
	return node, all, err
}

func (x *Executor) keptRows(ctx *sql.Context, node *kept) (sql.RowIter, error) {
	ix, err := x.index(ctx, node, nil, 0, nil)
	if err != nil {
		return nil, err
	}
	return listRows(ctx, ix.rows), nil
}

// filterKept looks up the rows of a filter on a kept plan. Other filters are left to the library.
func (x *Executor) filterKept(ctx *sql.Context, node *plan.Filter) (sql.RowIter, error) {
	if _, ok := node.Child.(*kept); !ok {
		return nil, nil
	}
	ix, err := x.index(ctx, node.Child, node.Expression, 0, nil)
	if err != nil {
		return nil, err
	}
	candidates, err := ix.candidates(ctx, nil)
	return &iterator{next: func() (sql.Row, error) {
		for len(candidates) > 0 && ctx.Err() == nil {
			row := ix.rows[candidates[0]]
			candidates = candidates[1:]
			if holds, err := exact.Holds(ctx, ix.rest, row); holds || err != nil {
				return row, err
			}
		}
		return nil, cmp.Or(ctx.Err(), io.EOF)
	}}, err
}

func (k *kept) Schema(ctx *sql.Context) sql.Schema { return k.child.Schema(ctx) }

func (k *kept) Children() []sql.Node { return []sql.Node{k.child} }

func (*kept) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return &kept{child: children[0]}, nil
}

func (k *kept) String() string { return describe("Read once and keep", k.child) }
