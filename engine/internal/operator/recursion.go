package operator

import (
	"io"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/recql/recql/engine/internal/exact"
)

const (
	maxRounds           = 100_000
	errorRecursionDepth = 3636
)

// Recursion is a recursive common table expression: the rows of Anchor, then those of Step,
// which reads LastRound, until a round adds none.
type Recursion struct {
	planned
	Anchor, Step sql.Node
	LastRound    *LastRound
	Distinct     bool
}

// LastRound stands for the rows that the previous round of a Recursion added.
type LastRound struct {
	planned
	Name    string
	Columns sql.Schema
	rows    []sql.Row
}

func (x *Executor) recursion(ctx *sql.Context, node *Recursion) sql.RowIter {
	held := x.newMemory()
	var added []sql.Row
	var addedBytes, lastBytes int64
	rounds := 0
	rows := x.chain(ctx, func() (sql.Node, error) {
		switch rounds++; {
		case rounds == 1:
			return node.Anchor, nil
		case len(added) == 0:
			return nil, io.EOF
		case rounds > maxRounds:
			return nil, exact.Errorf(errorRecursionDepth, "the recursive query %s has not ended after %d rounds\n"+
				"  give its recursive part a WHERE that stops it, or use UNION if it runs in a circle", node.LastRound.Name, maxRounds)
		}
		freed := lastBytes
		node.LastRound.rows, lastBytes, added, addedBytes = added, addedBytes, nil, 0
		return node.Step, held.add(-freed)
	})
	seen := newRowCounts(held)
	return keepRows(ctx, rows, held, func(row sql.Row) (bool, error) {
		if node.Distinct {
			if before, err := seen.add(row, 1); before > 0 || err != nil {
				return false, err
			}
		}
		size := exact.RowSize(row)
		added, addedBytes = append(added, row), addedBytes+size
		return true, held.add(size)
	})
}

// Schema implements sql.Node.
func (r *Recursion) Schema(ctx *sql.Context) sql.Schema { return r.LastRound.Schema(ctx) }

// Children implements sql.Node.
func (r *Recursion) Children() []sql.Node { return []sql.Node{r.Anchor, r.Step} }

// WithChildren implements sql.Node.
func (r *Recursion) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return &Recursion{Anchor: children[0], Step: children[1], LastRound: r.LastRound, Distinct: r.Distinct}, nil
}

func (r *Recursion) String() string { return describe("Recursion "+r.LastRound.Name, r.Anchor, r.Step) }

// Schema implements sql.Node.
func (l *LastRound) Schema(*sql.Context) sql.Schema { return slices.Clip(l.Columns) }

// Children implements sql.Node.
func (*LastRound) Children() []sql.Node { return nil }

// WithChildren implements sql.Node.
func (l *LastRound) WithChildren(*sql.Context, ...sql.Node) (sql.Node, error) { return l, nil }

func (l *LastRound) String() string { return "Last round of " + l.Name }
