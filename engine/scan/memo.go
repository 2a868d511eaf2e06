package scan

import "github.com/recql/recql/tables"

// Call applies a function that the scan has no kernel for, once for each distinct row of operands
// that a worker remembers. The function adds one value to out for each of the n rows. Workers
// call it concurrently.
func Call(t tables.Type, function func(out *Vector, operands []Vector, n int) error, operands ...*Expr) *Expr {
	return memoized(t, operands, func(w *worker, operands []Vector, n int) Vector {
		out := NewVector(t)
		if err := function(&out, operands, n); err != nil {
			w.fail(err)
			return w.allNull(t, n)
		}
		return out
	})
}

// perWord is apply for one operand, but when that is coded text it computes once for each word.
func perWord(t tables.Type, compute kernel, operand *Expr) *Expr {
	e := apply(t, compute, operand)
	if operand.typ.Kind != tables.Text {
		return e
	}
	e.eval = func(w *worker, in columns, rows []int32) Vector {
		operands := evalAll(w, e.operands, in, rows)
		if operands[0].words == nil {
			return compute(w, operands, len(rows))
		}
		return e.recall(w, compute, operands, len(rows))
	}
	return e
}

func memoized(t tables.Type, operands []*Expr, compute kernel) *Expr {
	e := &Expr{typ: t, column: notAColumn, operands: operands}
	e.eval = func(w *worker, in columns, rows []int32) Vector {
		return e.recall(w, compute, evalAll(w, operands, in, rows), len(rows))
	}
	return e
}

// memo is the results that one worker has for an expression, by the number of their operands.
type memo struct {
	finder  *keyFinder
	results Vector
	family  uint64
}

// maxMemoBytes is the size at which a memo starts afresh.
const maxMemoBytes = 24 << 20

func (e *Expr) recall(w *worker, compute kernel, operands []Vector, n int) Vector {
	m := w.memos[e]
	if m == nil || m.finder.set.bytes()+m.results.bytes() > maxMemoBytes {
		m = &memo{finder: newKeyFinder(newKeySet(typesOf(e.operands))), results: NewVector(e.typ), family: newFamily()}
		w.memos[e] = m
	}
	numbers, added := m.finder.number(w.arena, operands, n, true)
	if len(added) > 0 {
		fresh := compute(w, w.gatherAll(operands, added), len(added))
		m.results.addRows(&fresh, w.allRows(len(added)))
		if fresh.ints != nil {
			m.results.extent = m.results.extent.union(fresh.bounds())
		}
	}
	return w.gatherCoded(&m.results, numbers, m.family)
}
