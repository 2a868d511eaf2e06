package scan

import (
	"fmt"
	"strings"

	"github.com/recql/recql/tables"
)

// Table reads the given columns of a table, in file order.
func Table(table *tables.Table, columns []*tables.Column) *Node {
	types := make([]tables.Type, len(columns))
	for i, column := range columns {
		types[i] = column.Type
	}
	rows, bytes := table.Estimate()
	return &Node{
		types:    types,
		estimate: rows,
		needs:    func([]bool) [][]bool { return nil },
		describe: func(needed []bool) string { return describeTable(table, columns, needed) },
		open: func(x *execution, _ []source, needed []bool) (source, error) {
			snapshot, err := x.run.snapshot(x.statement, table)
			if err != nil {
				return source{}, err
			}
			cursor := snapshot.Cursor()
			x.snapshots, x.cursors = append(x.snapshots, snapshot), append(x.cursors, cursor)
			for _, file := range snapshot.Files {
				x.run.totalBytes.Add(file.Size)
			}
			cached := x.run.settings.Cache.acquire(x.run.cacheEpoch, table, columns, needed)
			const bytesPerWorker = 1 << 18
			return source{
				parallelism: int(max(rows/batchRows, bytes/bytesPerWorker)) + len(snapshot.Files),
				newReader: func(w *worker) reader {
					return &tableReader{worker: w, table: table, cursor: cursor, cached: cached, columns: columns, coders: map[int]*coder{}}
				},
			}, nil
		},
	}
}

func describeTable(table *tables.Table, columns []*tables.Column, needed []bool) string {
	var text strings.Builder
	fmt.Fprintf(&text, "read %s", table.Name)
	for i, column := range columns {
		if !needed[i] {
			continue
		}
		fmt.Fprintf(&text, "\n  %s", column.Name)
		if offset, length, ok := column.Span(); ok {
			fmt.Fprintf(&text, ": offset %d, length %d (bytes %d-%d)", offset, length, offset+1, offset+length)
		}
	}
	return text.String()
}

// tableReader decodes the columns of one block at a time, or takes them from the cache.
type tableReader struct {
	worker  *worker
	table   *tables.Table
	cursor  *tables.Cursor
	cached  cachedTable
	columns []*tables.Column
	coders  map[int]*coder

	block tables.Rows
	count int
}

func (r *tableReader) next() (part, bool) {
	w := r.worker
	if w.stopped() {
		return part{}, false
	}
	ok, err := r.cursor.Next(&r.block)
	if w.fail(err); !ok || err != nil {
		return part{}, false
	}
	w.sequence = r.block.Sequence
	w.execution.run.doneBytes.Add(r.block.FileBytes)
	if c := r.cached.blocks.chunk(&r.block); c != nil {
		r.count = c.rows
	} else if r.load() {
		r.count = len(r.block.Starts)
		if len(r.block.Faults) == 0 {
			r.cached.blocks.store(&r.block, &Vector{rows: r.count}, nil)
		} else {
			r.reportFaults()
		}
	}
	return part{sequence: r.block.Sequence, last: true, rows: w.allRows(r.count)}, w.err == nil
}

func (r *tableReader) load() bool {
	r.worker.fail(r.block.Load())
	return r.worker.err == nil
}

// cacheableShare is the least share of a block's rows for which all of them are decoded and cached.
const cacheableShare = 32

func (r *tableReader) column(index int, rows []int32) Vector {
	w, column, cached := r.worker, r.columns[index], r.cached.columns[index]
	values, invalid, ok := cached.read(w.arena, &r.block, rows)
	switch {
	case ok:
	case !r.load():
		return w.allNull(column.Type, len(rows))
	case !w.passing && len(rows) >= r.count/cacheableShare && cached.hasRoom():
		values, invalid = r.decode(index, w.allRows(r.count))
		cached.store(&r.block, &values, invalid)
		values, invalid = w.gather(&values, rows), pick(&w.flags, invalid, rows)
	default:
		values, invalid = r.decode(index, rows)
	}
	if invalid != nil {
		r.report(column, rows, invalid)
	}
	return values
}

func (r *tableReader) extentOf(index int) extent {
	if c := r.cached.columns[index].chunk(&r.block); c != nil && c.nulls == nil {
		return c.extent
	}
	return extent{}
}

func (r *tableReader) report(column *tables.Column, rows []int32, invalid []bool) {
	w := r.worker
	bad := w.indexes.take(len(rows))[:0]
	for i, row := range rows {
		if invalid[i] {
			bad = append(bad, row)
		}
	}
	if len(bad) > 0 && r.load() {
		r.complain(columnKey{r.table, column}, column.Invalid(&r.block, int(bad[0])), bad)
	}
}

// reportFaults reports the records that gave a child table no rows because they could not be read.
func (r *tableReader) reportFaults() {
	r.complain(columnKey{table: r.table}, r.block.Faults[0], r.worker.allRows(len(r.block.Faults)))
}

func (r *tableReader) complain(key columnKey, first tables.InvalidValue, rows []int32) {
	if run := r.worker.execution.run; run.settings.Strict {
		r.worker.fail(first)
	} else {
		run.invalid.add(key, first, r.block.Sequence, rows)
	}
}
