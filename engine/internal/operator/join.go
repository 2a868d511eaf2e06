package operator

import (
	"errors"
	"io"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/recql/recql/engine/internal/exact"
)

// hashJoin streams its left side past an index of its right. Without an equality, every row has the same key.
type hashJoin struct {
	executor              *Executor
	node                  *plan.JoinNode
	leftWidth, rightWidth int
	held                  *memory

	left       sql.RowIter
	right      *index
	joined     sql.Row // the current left row, then room for a right one
	candidates []int
	unmatched  bool // the current left row has had no match, and must come out all the same

	// A full join ends with the right rows that were never matched.
	matched  []bool
	leftDone bool
	leftover int
}

func (x *Executor) join(ctx *sql.Context, node *plan.JoinNode) (sql.RowIter, error) {
	left, err := x.Rows(ctx, node.Left())
	if err != nil {
		return nil, err
	}
	j := &hashJoin{executor: x, node: node, held: x.newMemory(), left: left}
	j.leftWidth, j.rightWidth = len(node.Left().Schema(ctx)), len(node.Right().Schema(ctx))
	j.joined = make(sql.Row, j.leftWidth+j.rightWidth)
	return j, nil
}

func (j *hashJoin) Next(ctx *sql.Context) (row sql.Row, err error) {
	if j.right == nil {
		if j.right, err = j.executor.index(ctx, j.node.Right(), j.node.Filter, j.leftWidth, j.held); err != nil {
			return nil, err
		}
		if j.node.Op.IsFullOuter() {
			j.matched = make([]bool, len(j.right.rows))
		}
	}
	for !j.leftDone {
		if row, err = j.nextMatch(ctx); row != nil || err != nil {
			return row, err
		}
		if j.unmatched {
			j.unmatched = false
			clear(j.joined[j.leftWidth:])
			return slices.Clone(j.joined), nil
		}
		if err = j.advance(ctx); err != nil {
			return nil, err
		}
	}
	return j.nextLeftover()
}

// nextMatch returns nil when the current left row has no more matches.
func (j *hashJoin) nextMatch(ctx *sql.Context) (sql.Row, error) {
	for len(j.candidates) > 0 && ctx.Err() == nil {
		number := j.candidates[0]
		j.candidates = j.candidates[1:]
		copy(j.joined[j.leftWidth:], j.right.rows[number])
		if holds, err := exact.Holds(ctx, j.right.rest, j.joined); err != nil {
			return nil, err
		} else if holds {
			if j.unmatched = false; j.matched != nil {
				j.matched[number] = true
			}
			return slices.Clone(j.joined), nil
		}
	}
	return nil, ctx.Err()
}

func (j *hashJoin) advance(ctx *sql.Context) error {
	row, err := j.left.Next(ctx)
	if j.leftDone = errors.Is(err, io.EOF); j.leftDone {
		return nil
	} else if err != nil {
		return err
	}
	copy(j.joined, row)
	j.unmatched = j.node.Op.IsLeftOuter() || j.node.Op.IsFullOuter()
	j.candidates, err = j.right.candidates(ctx, j.joined)
	return err
}

func (j *hashJoin) nextLeftover() (sql.Row, error) {
	for j.leftover < len(j.matched) {
		if j.leftover++; !j.matched[j.leftover-1] {
			return append(make(sql.Row, j.leftWidth), j.right.rows[j.leftover-1]...), nil
		}
	}
	return nil, io.EOF
}

func (j *hashJoin) Close(ctx *sql.Context) error {
	return errors.Join(j.left.Close(ctx), j.held.release())
}
