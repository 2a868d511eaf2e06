package scan

import "github.com/recql/recql/tables"

// distinct keeps each group's distinct arguments, and applies the function to them at the end.
type distinct struct {
	aggregate Aggregate
	finder    *keyFinder
	// pairs holds a group's number, then the arguments.
	pairs []Vector
}

func newDistinct(a Aggregate) *distinct {
	types := append([]tables.Type{integerType}, typesOf(a.Arguments)...)
	a.Distinct = false
	return &distinct{aggregate: a, finder: newKeyFinder(newKeySet(types)), pairs: newStoredRows(types, nil).columns}
}

func (d *distinct) add(w *worker, in groupedRows, arguments []Vector) {
	groups := w.blank(integerType, in.rows)
	groups.extent = extent{high: int64(in.groups - 1), known: true}
	if in.numbers == nil {
		clear(groups.ints)
	}
	for row, group := range in.numbers {
		groups.ints[row] = int64(group)
	}
	keys := append(append(w.vectors.take(len(d.pairs))[:0], groups), arguments...)
	_, added := d.finder.number(w.arena, keys, in.rows, true)
	for i := range keys {
		d.pairs[i].addRows(&keys[i], added)
	}
}

// replay adds the pairs to an accumulator, with their groups renumbered if numbers is not nil.
func (d *distinct) replay(w *worker, to accumulator, numbers []int32, groups int) {
	for start := 0; start < d.pairs[0].rows && !w.stopped(); start += batchRows {
		w.reset()
		rows := stretch{start: start, end: min(start+batchRows, d.pairs[0].rows)}.rows(w.arena)
		renumbered := w.indexes.take(len(rows))
		for i, row := range rows {
			if renumbered[i] = int32(d.pairs[0].ints[row]); numbers != nil {
				renumbered[i] = numbers[renumbered[i]]
			}
		}
		to.add(w, groupedRows{renumbered, len(rows), groups}, w.gatherAll(d.pairs[1:], rows))
	}
}

func (d *distinct) absorb(w *worker, other accumulator, numbers []int32, groups int) {
	other.(*distinct).replay(w, d, numbers, groups)
}

func (d *distinct) result(w *worker, order []int32, groups int) Vector {
	plain := newAccumulator(&d.aggregate)
	d.replay(w, plain, nil, groups)
	return plain.result(w, order, groups)
}

func (d *distinct) bytes() int {
	bytes := d.finder.bytes()
	for i := range d.pairs {
		bytes += d.pairs[i].bytes()
	}
	return bytes
}
