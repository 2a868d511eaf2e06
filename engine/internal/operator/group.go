package operator

import (
	"errors"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/recql/recql/engine/internal/exact"
)

// group computes a GROUP BY. An output that is no aggregate takes its value in the group's first row.
func (x *Executor) group(ctx *sql.Context, node *plan.GroupBy, held *memory) ([]sql.Row, error) {
	const accumulatorSize = 80
	outputs := make([]*exact.Aggregate, len(node.SelectDeps))
	for i, e := range node.SelectDeps {
		var isAggregate bool
		if outputs[i], isAggregate = e.(*exact.Aggregate); !isAggregate {
			outputs[i] = &exact.Aggregate{Func: exact.AnyValue, Args: []sql.Expression{e}}
		}
	}
	var groups [][]exact.Accumulator
	numbers := map[string]int{}
	if len(node.GroupByExprs) == 0 {
		groups, numbers[""] = append(groups, make([]exact.Accumulator, len(outputs))), 0
	}
	var key []byte
	err := x.Each(ctx, node.Child, func(row sql.Row) (bool, error) {
		values, err := exact.EvalAll(ctx, node.GroupByExprs, row)
		if err != nil {
			return false, err
		}
		key = exact.AppendKeys(key[:0], values)
		number, known := numbers[string(key)]
		if !known {
			number, numbers[string(key)] = len(groups), len(groups)
			groups = append(groups, make([]exact.Accumulator, len(outputs)))
			if err := held.add(2*exact.KeySize(key) + int64(len(outputs))*accumulatorSize); err != nil {
				return false, err
			}
		}
		return true, accumulate(ctx, outputs, groups[number], row, held)
	})
	if err != nil {
		return nil, err
	}
	return groupResults(ctx, outputs, groups)
}

func accumulate(ctx *sql.Context, outputs []*exact.Aggregate, group []exact.Accumulator, row sql.Row, held *memory) error {
	for i, output := range outputs {
		args, err := exact.EvalAll(ctx, output.Args, row)
		if err != nil {
			return err
		}
		grown, err := group[i].Add(output, args)
		if err != nil {
			return err
		}
		if err := held.add(grown); err != nil {
			return err
		}
	}
	return nil
}

func groupResults(ctx *sql.Context, outputs []*exact.Aggregate, groups [][]exact.Accumulator) ([]sql.Row, error) {
	rows := make([]sql.Row, len(groups))
	for number := 0; number < len(groups) && ctx.Err() == nil; number++ {
		rows[number] = make(sql.Row, len(outputs))
		for i, output := range outputs {
			rows[number][i] = groups[number][i].Result(output)
		}
		groups[number] = nil
	}
	return rows, ctx.Err()
}

// rowCounts counts how often each row was seen.
type rowCounts struct {
	counts map[string]int
	held   *memory
	key    []byte
}

func newRowCounts(held *memory) *rowCounts { return &rowCounts{counts: map[string]int{}, held: held} }

// add changes a row's count, and returns what it was.
func (c *rowCounts) add(row sql.Row, change int) (before int, err error) {
	c.key = exact.AppendKeys(c.key[:0], row)
	before, known := c.counts[string(c.key)]
	if !known && change <= 0 {
		return 0, nil
	}
	c.counts[string(c.key)] = max(before+change, 0)
	if !known {
		err = c.held.add(exact.KeySize(c.key))
	}
	return before, err
}

func (x *Executor) distinct(ctx *sql.Context, node *plan.Distinct) (sql.RowIter, error) {
	rows, err := x.Rows(ctx, node.Child)
	if err != nil {
		return nil, err
	}
	seen := newRowCounts(x.newMemory())
	return keepRows(ctx, rows, seen.held, func(row sql.Row) (bool, error) {
		before, err := seen.add(row, 1)
		return before == 0, err
	}), nil
}

// keepRows gives the rows that pass a test, and releases the test's memory at the end.
func keepRows(ctx *sql.Context, rows sql.RowIter, held *memory, keep func(sql.Row) (bool, error)) sql.RowIter {
	return &iterator{
		next: func() (sql.Row, error) {
			for {
				row, err := next(ctx, rows)
				if err != nil {
					return nil, err
				}
				if keeps, err := keep(row); keeps || err != nil {
					return row, err
				}
			}
		},
		close: func() error { return errors.Join(rows.Close(ctx), held.release()) },
	}
}
