package scan

import (
	"fmt"
	"sync"

	"github.com/recql/recql/tables"
)

// maxBatchText bounds what one expression makes of one batch, well within the range of an offset.
const maxBatchText = 512 << 20

var errBatchText = fmt.Errorf("%w: an expression made over %d MiB of text from a few thousand rows", ErrMemoryLimit, maxBatchText>>20)

// Call applies a function that the scan has no kernel for, once for each distinct row of operands
// that a worker remembers. The function adds the row's value to out. Workers take turns to call it.
func Call(t tables.Type, function func(out *Vector, operands []Vector, row int) error, operands ...*Expr) *Expr {
	var turn sync.Mutex
	return memoized(t, operands, func(w *worker, operands []Vector, n int) Vector {
		out := NewVector(t)
		turn.Lock()
		defer turn.Unlock()
		for row := range n {
			if w.fail(function(&out, operands, row)); len(out.text) > maxBatchText {
				w.fail(errBatchText)
			}
			if w.err != nil {
				return w.allNull(t, n)
			}
		}
		return out
	})
}

// perWord is apply, but when the operands are all coded text it computes once for each word.
func perWord(t tables.Type, compute kernel, operands ...*Expr) *Expr {
	e := apply(t, compute, operands...)
	if operands[0].typ.Kind != tables.Text {
		return e
	}
	e.eval = func(w *worker, in columns, rows []int32) Vector {
		operands := evalAll(w, e.operands, in, rows)
		for i := range operands {
			if operands[i].words == nil {
				return compute(w, operands, len(rows))
			}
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
