package scan

import (
	"cmp"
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
	orders := make([][]int32, len(sorters))
	err = x.parallel(len(sorters), func(index int, w *worker) { orders[index] = s.best(w, sorters[index].kept) })
	if err != nil {
		return source{}, err
	}
	all, order := sorters[0].kept, orders[0]
	err = x.serial(func(w *worker) {
		for i, other := range sorters[1:] {
			added := stretch{start: all.rows, end: all.rows + len(orders[i+1])}
			all.addFrom(w, other.kept.columns, orders[i+1])
			other.kept.release(w)
			order = s.merge(all, order, added.rows(new(arena)))
		}
	})
	return storedSource(all.columns, order), err
}

func (s *sorting) compare(rows *storedRows, i, j int32) int {
	for k, column := range s.keyColumns {
		v := &rows.columns[column]
		if order := compareRows(v, int(i), v, int(j)); order != 0 {
			if s.keys[k].Descending {
				return -order
			}
			return order
		}
	}
	positions := rows.columns[len(s.exprs)].ints
	return cmp.Compare(positions[i], positions[j])
}

// best returns the first limit rows in sorted order.
func (s *sorting) best(w *worker, rows *storedRows) []int32 {
	var held holding
	if held.resize(w, rows.rows*rankedRowBytes); w.err != nil {
		return nil
	}
	defer held.resize(w, 0)
	ranked := rank(&rows.columns[s.keyColumns[0]], s.keys[0].Descending)
	comparisons, abandoned := 0, false
	slices.SortFunc(ranked, func(a, b rankedRow) int {
		if comparisons++; comparisons%(1<<16) == 0 {
			abandoned = w.stopped()
		}
		if abandoned {
			return 0 // a sort of equal rows ends at once
		}
		if a.rank != b.rank {
			return cmp.Compare(a.rank, b.rank)
		}
		return s.compare(rows, a.row, b.row)
	})
	order := make([]int32, min(len(ranked), s.limit))
	for i := range order {
		order[i] = ranked[i].row
	}
	return order
}

func (s *sorting) merge(rows *storedRows, a, b []int32) []int32 {
	merged := make([]int32, min(len(a)+len(b), s.limit))
	for i := range merged {
		if len(b) == 0 || len(a) > 0 && s.compare(rows, a[0], b[0]) < 0 {
			merged[i], a = a[0], a[1:]
		} else {
			merged[i], b = b[0], b[1:]
		}
	}
	return merged
}

// rankedRow carries the start of a row's first key, so that most comparisons need no look-up.
type rankedRow struct {
	rank uint64
	row  int32
}

const rankedRowBytes = 16

func rank(v *Vector, descending bool) []rankedRow {
	ranked := make([]rankedRow, v.rows)
	for row := range ranked {
		var rank uint64
		switch {
		case v.IsNull(row):
		case v.kind == tables.Text:
			text := v.Text(row)
			for i, b := range text[:min(len(text), 8)] {
				rank |= uint64(b) << (56 - 8*i)
			}
		case v.ints != nil:
			rank = uint64(v.ints[row]) ^ 1<<63
		}
		if descending {
			rank = ^rank
		}
		ranked[row] = rankedRow{rank, int32(row)}
	}
	return ranked
}
