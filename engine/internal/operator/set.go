package operator

import (
	"errors"
	"io"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
)

// SetKind is the way in which a SetOperation combines rows.
type SetKind string

// The kinds of set operation. Repeated rows count: a plan.Distinct above takes them out.
const (
	UnionAll     SetKind = "UNION ALL"
	IntersectAll SetKind = "INTERSECT ALL"
	ExceptAll    SetKind = "EXCEPT ALL"
	// Except drops every row that the second input has at all.
	Except SetKind = "EXCEPT"
)

// SetOperation combines inputs whose values are of the types of Columns. Only UnionAll takes more than two.
type SetOperation struct {
	planned
	Kind    SetKind
	Inputs  []sql.Node
	Columns sql.Schema
}

func (x *Executor) setOperation(ctx *sql.Context, node *SetOperation) sql.RowIter {
	if node.Kind == UnionAll {
		return x.oneAfterAnother(ctx, node.Inputs)
	}
	var second *rowCounts
	held := x.newMemory()
	return keepRows(ctx, x.oneAfterAnother(ctx, node.Inputs[:1]), held, func(row sql.Row) (bool, error) {
		if second == nil {
			second = newRowCounts(held)
			if err := x.Each(ctx, node.Inputs[1], func(row sql.Row) (bool, error) {
				_, err := second.add(row, 1)
				return true, err
			}); err != nil {
				return false, err
			}
		}
		change := -1
		if node.Kind == Except {
			change = 0
		}
		count, err := second.add(row, change)
		return (count > 0) == (node.Kind == IntersectAll), err
	})
}

func (x *Executor) oneAfterAnother(ctx *sql.Context, inputs []sql.Node) sql.RowIter {
	return x.chain(ctx, func() (input sql.Node, err error) {
		if len(inputs) == 0 {
			return nil, io.EOF
		}
		input, inputs = inputs[0], inputs[1:]
		return input, nil
	})
}

// chain gives the rows of each plan that nextPlan returns, until that is io.EOF.
func (x *Executor) chain(ctx *sql.Context, nextPlan func() (sql.Node, error)) sql.RowIter {
	var current sql.RowIter
	finish := func() error {
		rows := current
		if current = nil; rows == nil {
			return nil
		}
		return rows.Close(ctx)
	}
	return &iterator{close: finish, next: func() (sql.Row, error) {
		for {
			if current == nil {
				node, err := nextPlan()
				if err != nil {
					return nil, err
				}
				if current, err = x.Rows(ctx, node); err != nil {
					return nil, err
				}
			}
			if row, err := next(ctx, current); !errors.Is(err, io.EOF) {
				return row, err
			}
			if err := finish(); err != nil {
				return nil, err
			}
		}
	}}
}

// Schema implements sql.Node.
func (s *SetOperation) Schema(*sql.Context) sql.Schema { return slices.Clip(s.Columns) }

// Children implements sql.Node.
func (s *SetOperation) Children() []sql.Node { return s.Inputs }

// WithChildren implements sql.Node.
func (s *SetOperation) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return &SetOperation{Kind: s.Kind, Inputs: children, Columns: s.Columns}, nil
}

func (s *SetOperation) String() string { return describe(string(s.Kind), s.Inputs...) }
