// Package operator is the row engine: it runs what the scan cannot.
//
// Filters, projections and limits are go-mysql-server's. Every operator that keeps rows is
// replaced, because the library's tell rows apart by a 64-bit hash, ignore the memory limit or
// cannot be cancelled. Here keys are compared in full, sorts are stable, groups come in order of
// first appearance, and a join keeps the order of its left side.
package operator

import (
	"errors"
	"io"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/rowexec"

	"github.com/recql/recql/engine/internal/exact"
)

// Executor runs the plans of one statement.
type Executor struct {
	library *rowexec.BaseBuilder
	reserve func(bytes int64) error
}

var (
	_ sql.NodeExecBuilder = (*Executor)(nil)
	_ exact.Runner        = (*Executor)(nil)
)

// NewExecutor returns an executor that asks reserve for memory, and gives it back as a negative number.
func NewExecutor(reserve func(bytes int64) error) *Executor {
	x := &Executor{reserve: reserve}
	x.library = rowexec.NewBuilder(x, sql.EngineOverrides{})
	return x
}

// Rows starts a plan. No row is read before the first call of Next.
func (x *Executor) Rows(ctx *sql.Context, node sql.Node) (sql.RowIter, error) {
	return x.library.Build(ctx, node, nil)
}

// Build implements sql.NodeExecBuilder. It returns nil for a node that is left to the library.
func (x *Executor) Build(ctx *sql.Context, node sql.Node, _ sql.Row) (sql.RowIter, error) {
	switch node := node.(type) {
	case *plan.GroupBy:
		return x.materialize(ctx, func(m *memory) ([]sql.Row, error) { return x.group(ctx, node, m) }), nil
	case *plan.Sort:
		return x.materialize(ctx, func(m *memory) ([]sql.Row, error) { return x.sort(ctx, node, noLimit, m) }), nil
	case *firstSorted:
		return x.materialize(ctx, func(m *memory) ([]sql.Row, error) { return x.sort(ctx, node.Sort, node.count, m) }), nil
	case *Window:
		return x.materialize(ctx, func(m *memory) ([]sql.Row, error) { return x.window(ctx, node, m) }), nil
	case *plan.Limit:
		return x.limit(ctx, node)
	case *plan.Distinct:
		return x.distinct(ctx, node)
	case *plan.JoinNode:
		return x.join(ctx, node)
	case *plan.Filter:
		return x.filterKept(ctx, node)
	case *SetOperation:
		return x.setOperation(ctx, node), nil
	case *Recursion:
		return x.recursion(ctx, node), nil
	case *LastRound:
		return listRows(ctx, node.rows), nil
	case *kept:
		return x.keptRows(ctx, node)
	}
	return nil, nil
}

// Each implements exact.Runner.
func (x *Executor) Each(ctx *sql.Context, node sql.Node, visit func(sql.Row) (bool, error)) (err error) {
	rows, err := x.Rows(ctx, node)
	if err != nil {
		return err
	}
	defer func() {
		if closing := rows.Close(ctx); err == nil {
			err = closing
		}
	}()
	for {
		row, err := next(ctx, rows)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if more, err := visit(row); !more || err != nil {
			return err
		}
	}
}

// Hold implements exact.Runner.
func (x *Executor) Hold(bytes int64) error { return x.reserve(bytes) }

func next(ctx *sql.Context, rows sql.RowIter) (sql.Row, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return rows.Next(ctx)
}

// memory is what one operator holds. It is reserved in steps, to keep the shared count cool.
type memory struct {
	reserve        func(bytes int64) error
	used, reserved int64
}

func (x *Executor) newMemory() *memory { return &memory{reserve: x.reserve} }

func (m *memory) add(bytes int64) error {
	const step = 32 << 10
	if m.used += bytes; m.used-m.reserved < step {
		return nil
	}
	more := m.used - m.reserved
	m.reserved = m.used
	return m.reserve(more)
}

func (m *memory) release() error {
	reserved := m.reserved
	m.used, m.reserved = 0, 0
	return m.reserve(-reserved)
}

// iterator makes a sql.RowIter of two functions.
type iterator struct {
	next  func() (sql.Row, error)
	close func() error
}

func (i *iterator) Next(*sql.Context) (sql.Row, error) { return i.next() }

func (i *iterator) Close(*sql.Context) error {
	if i.close == nil {
		return nil
	}
	return i.close()
}

func listRows(ctx *sql.Context, rows []sql.Row) *iterator {
	return &iterator{next: func() (row sql.Row, err error) {
		if len(rows) == 0 {
			return nil, io.EOF
		}
		row, rows = rows[0], rows[1:]
		return row, ctx.Err()
	}}
}

// materialize gives the rows that fill computes when the first one is wanted.
func (x *Executor) materialize(ctx *sql.Context, fill func(*memory) ([]sql.Row, error)) sql.RowIter {
	held := x.newMemory()
	rows := &iterator{close: held.release}
	rows.next = func() (sql.Row, error) {
		all, err := fill(held)
		if err != nil {
			return nil, err
		}
		rows.next = listRows(ctx, all).next
		return rows.next()
	}
	return rows
}

// collect returns all the rows of a plan.
func (x *Executor) collect(ctx *sql.Context, node sql.Node, held *memory) (rows []sql.Row, err error) {
	err = x.Each(ctx, node, func(row sql.Row) (bool, error) {
		rows = append(rows, row)
		return true, held.add(exact.RowSize(row))
	})
	return rows, err
}

// planned gives a plan node of this package the methods that are the same for all.
type planned struct{}

// Resolved implements sql.Node.
func (planned) Resolved() bool { return true }

// IsReadOnly implements sql.Node.
func (planned) IsReadOnly() bool { return true }

func describe(title string, children ...sql.Node) string {
	printer := sql.NewTreePrinter()
	_ = printer.WriteNode("%s", title) // fails only when called twice
	texts := make([]string, len(children))
	for i, child := range children {
		texts[i] = child.String()
	}
	_ = printer.WriteChildren(texts...)
	return printer.String()
}
