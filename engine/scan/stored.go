package scan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/recql/recql/tables"
)

// storedRows is a relation held in memory. Columns that are not needed stay empty.
type storedRows struct {
	columns []Vector
	needed  []bool
	rows    int
	held    holding
}

func newStoredRows(types []tables.Type, needed []bool) *storedRows {
	s := &storedRows{columns: make([]Vector, len(types)), needed: needed}
	for i, t := range types {
		s.columns[i] = NewVector(t)
	}
	return s
}

func allNeeded(n int) []bool { return fill(make([]bool, n), true) }

// add copies rows from a reader.
func (s *storedRows) add(w *worker, in columns, rows []int32) {
	for i := range s.columns {
		if s.needed[i] {
			values := in.column(i, rows)
			s.columns[i].addRows(&values, w.allRows(len(rows)))
		}
	}
	s.grown(w, len(rows))
}

// addFrom copies rows from vectors.
func (s *storedRows) addFrom(w *worker, from []Vector, rows []int32) {
	for i := range s.columns {
		if s.needed[i] {
			s.columns[i].addRows(&from[i], rows)
		}
	}
	s.grown(w, len(rows))
}

// takeFrom copies rows from another relation and empties that, a column at a time to spare memory.
func (s *storedRows) takeFrom(w *worker, from *storedRows, rows []int32) {
	for i := range s.columns {
		for batch := range slices.Chunk(rows, 64*batchRows) {
			if s.needed[i] && !w.stopped() {
				s.columns[i].addRows(&from.columns[i], batch)
			}
		}
		from.columns[i] = Vector{}
	}
	if from.release(w); !w.stopped() {
		s.grown(w, len(rows))
	}
}

func (s *storedRows) grown(w *worker, rows int) {
	s.rows += rows
	bytes := 0
	for i := range s.columns {
		bytes += s.columns[i].bytes()
		if len(s.columns[i].text) > math.MaxInt32 || s.rows > math.MaxInt32/2 {
			w.fail(fmt.Errorf("%w: a sort, join or GROUP BY holds at most a billion rows and 2 GiB of text per column", ErrMemoryLimit))
		}
	}
	s.held.resize(w, bytes)
}

func (s *storedRows) release(w *worker) {
	s.columns = nil
	s.held.resize(w, 0)
}

// vectorColumns presents vectors as the columns of a part.
type vectorColumns struct {
	worker  *worker
	vectors []Vector
}

func (c vectorColumns) column(index int, rows []int32) Vector {
	return c.worker.gather(&c.vectors[index], rows)
}

// storedSource reads the given rows of vectors, in that order.
func storedSource(vectors []Vector, order []int32) source {
	claimed := new(atomic.Int64)
	return source{
		parallelism: len(order)/batchRows + 1,
		newReader: func(w *worker) reader {
			return &storedReader{vectorColumns{w, vectors}, order, claimed}
		},
	}
}

type storedReader struct {
	vectorColumns
	order   []int32
	claimed *atomic.Int64
}

func (r *storedReader) next() (part, bool) {
	if r.worker.stopped() {
		return part{}, false
	}
	sequence := int(r.claimed.Add(1) - 1)
	start := sequence * batchRows
	if start >= len(r.order) {
		return part{}, false
	}
	return part{sequence: sequence, last: true, rows: r.order[start:min(start+batchRows, len(r.order))]}, true
}

// stretch is a run of consecutive rows that one worker stored from one block.
type stretch struct {
	sequence, worker int
	start, end       int
}

// inFileOrder merges the workers' stretches.
func inFileOrder(byWorker [][]stretch) []stretch {
	all := slices.Concat(byWorker...)
	slices.SortStableFunc(all, func(a, b stretch) int { return cmp.Compare(a.sequence, b.sequence) })
	return all
}

func (s stretch) rows(a *arena) []int32 {
	rows := a.indexes.take(s.end - s.start)
	for i := range rows {
		rows[i] = int32(s.start + i)
	}
	return rows
}

// collect stores a whole source, in its order.
func (x *execution) collect(s source, types []tables.Type, needed []bool) (*storedRows, error) {
	stores := make([]*storedRows, x.workersFor(s))
	stretches := make([][]stretch, len(stores))
	err := x.drain(s, func(index int, w *worker, in reader) func(part) {
		store := newStoredRows(types, needed)
		stores[index] = store
		return func(p part) {
			stretches[index] = append(stretches[index], stretch{p.sequence, index, store.rows, store.rows + len(p.rows)})
			store.add(w, in, p.rows)
		}
	})
	if err != nil || len(stores) == 1 {
		return stores[0], err
	}
	all := newStoredRows(types, needed)
	return all, x.serial(func(w *worker) {
		for _, s := range inFileOrder(stretches) {
			if w.reset(); w.stopped() {
				return
			}
			all.addFrom(w, stores[s.worker].columns, s.rows(w.arena))
		}
		for _, store := range stores {
			store.release(w)
		}
	})
}
