package operator

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/recql/recql/engine/internal/exact"
)

// Window adds a column to the rows of Input for each call. The rows keep their order.
type Window struct {
	planned
	Input sql.Node
	Calls []WindowCall
}

// WindowCall is a window function. Its operands are columns of the input.
type WindowCall struct {
	Text string // for EXPLAIN
	// Function is the name in capitals, unless there is an Aggregate.
	Function  string
	Aggregate *exact.Aggregate
	// Count is the constant of LAG, LEAD, NTILE or NTH_VALUE.
	Count  int
	Result sql.Type

	Args, Partition, Order []int
	Descending             []bool
	Frame                  Frame
}

func (x *Executor) window(ctx *sql.Context, node *Window, held *memory) ([]sql.Row, error) {
	rows, err := x.collect(ctx, node.Input, held)
	if err != nil {
		return nil, err
	}
	const sortBytes, resultBytes = 128, 48
	if err := held.add(int64(len(rows)) * int64(sortBytes+resultBytes*len(node.Calls))); err != nil {
		return nil, err
	}
	width := len(node.Input.Schema(ctx))
	for i, row := range rows {
		rows[i] = slices.Concat(row, make(sql.Row, len(node.Calls)))
	}
	for i := range node.Calls {
		if err := node.Calls[i].fill(ctx, rows, width+i, held); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// fill sets the call's column in every row.
func (c *WindowCall) fill(ctx *sql.Context, rows []sql.Row, column int, held *memory) error {
	keyColumns := slices.Concat(c.Partition, c.Order)
	ascending := make([]bool, len(c.Partition))
	entries := make([]sortEntry, len(rows))
	for i, row := range rows {
		entries[i] = sortEntry{pick(row, keyColumns), row, i}
	}
	sortEntries(ctx, entries, slices.Concat(ascending, c.Descending))
	for len(entries) > 0 && ctx.Err() == nil {
		size := runLength(entries, ascending)
		p := &partition{call: c, entries: entries[:size], column: column}
		if err := p.fill(ctx, held); err != nil {
			return err
		}
		entries = entries[size:]
	}
	return ctx.Err()
}

func pick(row sql.Row, columns []int) sql.Row {
	values := make(sql.Row, len(columns))
	for i, column := range columns {
		values[i] = row[column]
	}
	return values
}

// runLength counts the leading entries that agree in as many keys as descending has.
func runLength(entries []sortEntry, descending []bool) int {
	length := 1
	for length < len(entries) && exact.OrderRows(entries[0].keys, entries[length].keys, descending) == 0 {
		length++
	}
	return length
}

// Schema implements sql.Node.
func (w *Window) Schema(ctx *sql.Context) sql.Schema {
	schema := slices.Clone(w.Input.Schema(ctx))
	for _, call := range w.Calls {
		schema = append(schema, &sql.Column{Name: call.Text, Type: call.Result, Nullable: true})
	}
	return schema
}

// Children implements sql.Node.
func (w *Window) Children() []sql.Node { return []sql.Node{w.Input} }

// WithChildren implements sql.Node.
func (w *Window) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return &Window{Input: children[0], Calls: w.Calls}, nil
}

func (w *Window) String() string {
	texts := make([]string, len(w.Calls))
	for i, call := range w.Calls {
		texts[i] = call.Text
	}
	return describe("Window "+strings.Join(texts, ", "), w.Input)
}
