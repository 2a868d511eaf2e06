package pushdown

import (
	"errors"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/recql/recql/engine/scan"
)

// Node is a part of a plan that runs in the scan.
type Node struct {
	plan   *scan.Node
	schema sql.Schema
	// needed marks the columns that something reads. The others are NULL.
	needed []bool
}

var _ sql.ExecSourceRel = (*Node)(nil)

// Resolved implements sql.Node.
func (n *Node) Resolved() bool { return true }

// IsReadOnly implements sql.Node.
func (n *Node) IsReadOnly() bool { return true }

// Schema implements sql.Node.
func (n *Node) Schema(*sql.Context) sql.Schema { return n.schema }

// Children implements sql.Node.
func (n *Node) Children() []sql.Node { return nil }

// WithChildren implements sql.Node.
func (n *Node) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	if len(children) > 0 {
		return nil, sql.ErrInvalidChildrenNumber.New(n, len(children), 0)
	}
	return n, nil
}

// String is the node's part of EXPLAIN.
func (n *Node) String() string {
	return "Scan (pushed down)\n  " + strings.Join(n.plan.Explain(n.needed), "\n  ") + "\n"
}

func (n *Node) start(ctx *sql.Context) (*scan.Stream, error) {
	run := scan.RunFrom(ctx)
	if run == nil {
		return nil, errors.New("internal error: a table was read outside a statement")
	}
	return run.Start(ctx, n.plan, n.needed), nil
}

// Batches starts a plan that runs wholly in the scan, whose values then need no boxing.
// It returns false for any other plan.
func Batches(ctx *sql.Context, plan sql.Node) (*scan.Stream, bool, error) {
	node, ok := plan.(*Node)
	if !ok {
		return nil, false, nil
	}
	stream, err := node.start(ctx)
	return stream, true, err
}

// RowIter hands the scan's rows to the row engine.
func (n *Node) RowIter(ctx *sql.Context, _ sql.Row) (sql.RowIter, error) {
	stream, err := n.start(ctx)
	if err != nil {
		return nil, err
	}
	rows := &rowIter{stream: stream, batch: &scan.Batch{}, width: len(n.needed)}
	for i, needed := range n.needed {
		if needed {
			rows.columns, rows.boxers = append(rows.columns, i), append(rows.boxers, boxerFor(n.schema[i].Type))
		}
	}
	return rows, nil
}

type rowIter struct {
	stream  *scan.Stream
	width   int
	columns []int
	boxers  []boxer

	batch *scan.Batch
	row   int
}

func (r *rowIter) Next(*sql.Context) (sql.Row, error) {
	if r.row == r.batch.Rows {
		batch, err := r.stream.Next()
		if err != nil {
			return nil, err
		}
		r.batch, r.row = batch, 0
	}
	row := make(sql.Row, r.width)
	for i, column := range r.columns {
		row[column] = r.boxers[i].box(&r.batch.Columns[column], r.row)
	}
	r.row++
	return row, nil
}

func (r *rowIter) Close(*sql.Context) error {
	r.stream.Close()
	return nil
}

func all(n int) []bool {
	marks := make([]bool, n)
	for i := range marks {
		marks[i] = true
	}
	return marks
}
