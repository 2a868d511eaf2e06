package scan

import (
	"slices"

	"github.com/recql/recql/tables"
)

// SortKey is one term of an ORDER BY. NULL is the least value.
type SortKey struct {
	Expr       *Expr
	Descending bool
}

// Sort orders the rows, keeping the input's order among equals, and keeps the first limit of them.
// It holds little more than limit rows per worker.
func Sort(in *Node, keys []SortKey, limit int64, label string) *Node {
	exprs := make([]*Expr, len(keys))
	for i, key := range keys {
		exprs[i] = key.Expr
	}
	return &Node{
		types:    in.types,
		inputs:   []*Node{in},
		estimate: min(in.estimate, limit),
		needs:    func(needed []bool) [][]bool { return [][]bool{usedBy(needed, len(in.types), exprs...)} },
		describe: labelled(label),
		open: func(x *execution, inputs []source, needed []bool) (source, error) {
			s := newSorting(in.types, needed, keys, int(min(limit, 1<<31-1)))
			return s.run(x, inputs[0])
		},
	}
}

// sorting describes the stored rows of a sort: the input's columns, then the keys that are not
// among them, then each row's position in the input.
type sorting struct {
	keys       []SortKey
	limit      int
	exprs      []*Expr
	types      []tables.Type
	needed     []bool
	keyColumns []int
}

func newSorting(types []tables.Type, needed []bool, keys []SortKey, limit int) *sorting {
	s := &sorting{keys: keys, limit: limit, needed: slices.Clone(needed)}
	for i, t := range types {
		s.exprs = append(s.exprs, Column(i, t))
	}
	for _, key := range keys {
		column := key.Expr.column
		if column == notAColumn {
			column = len(s.exprs)
			s.exprs, s.needed = append(s.exprs, key.Expr), append(s.needed, true)
		}
		s.needed[column] = true
		s.keyColumns = append(s.keyColumns, column)
	}
	s.types, s.needed = append(typesOf(s.exprs), integerType), append(s.needed, true)
	return s
}

func (s *sorting) run(x *execution, in source) (source, error) {
	sorters := make([]*sorter, x.workersFor(in))
	err := x.drain(in, func(index int, w *worker, in reader) func(part) {
		sorters[index] = &sorter{sorting: s, worker: w, in: in, kept: newStoredRows(s.types, s.needed), sequence: -1}
		return sorters[index].consume
	})
	if err != nil {
		return source{}, err
	}
	// Each worker's rows are stored anew in sorted order, so that merging and output read memory in sequence.
	err = x.parallel(len(sorters), func(index int, w *worker) { sorters[index].dropLosers(w) })
	if err != nil {
		return source{}, err
	}
	all := sorters[0].kept
	order := fillAscending(make([]int32, all.rows))
	err = x.serial(func(w *worker) {
		for _, other := range sorters[1:] {
			added := stretch{start: all.rows, end: all.rows + other.kept.rows}
			all.addFrom(w, other.kept.columns, fillAscending(make([]int32, other.kept.rows)))
			other.kept.release(w)
			order = s.merge(w, all, order, added.rows(new(arena)))
		}
	})
	return storedSource(all.columns, order), err
}

func (s *sorting) ordering(w *worker, rows *storedRows) *ordering {
	o := &ordering{worker: w}
	for k, column := range s.keyColumns {
		o.keys, o.descending = append(o.keys, &rows.columns[column]), append(o.descending, s.keys[k].Descending)
	}
	return o
}

// best returns the first limit of one worker's rows in sorted order. Its equal rows are stored in the input's order.
func (s *sorting) best(w *worker, rows *storedRows) []int32 {
	return s.ordering(w, rows).firstRows(rows.rows, s.limit)
}

func (s *sorting) merge(w *worker, rows *storedRows, a, b []int32) []int32 {
	o := s.ordering(w, rows)
	o.keys, o.descending = append(o.keys, &rows.columns[len(s.exprs)]), append(o.descending, false)
	merged := make([]int32, min(len(a)+len(b), s.limit))
	for i := range merged {
		if i%batchRows == 0 && w.stopped() {
			return nil
		}
		if len(b) == 0 || len(a) > 0 && o.compare(a[0], b[0], 0) < 0 {
			merged[i], a = a[0], a[1:]
		} else {
			merged[i], b = b[0], b[1:]
		}
	}
	return merged
}
