package scan

// And is SQL's AND. A later operand is evaluated only for the rows that are still open.
func And(operands ...*Expr) *Expr {
	e := connective(0, operands)
	if e.isConjunction = true; len(operands) == 2 {
		e.within = intersection(operands[0].within, operands[1].within)
	}
	return e
}

// Or is SQL's OR.
func Or(operands ...*Expr) *Expr { return connective(1, operands) }

// connective gives decisive where any operand does; elsewhere NULL if any is, or else the opposite.
func connective(decisive int, operands []*Expr) *Expr {
	eval := func(w *worker, in columns, rows []int32) Vector {
		out := w.truths(len(rows), nil)
		fill(out.ints, int64(1-decisive))
		open, room, nulls := w.allRows(len(rows)), w.indexes.take(len(rows)), w.flags.take(len(rows))
		start := w.mark()
		for _, operand := range operands {
			values := operand.eval(w, in, pick(&w.indexes, rows, open))
			if values.nulls != nil && out.nulls == nil {
				out.nulls = fill(nulls, false)
			}
			open = settle(w.arena, &out, &values, open, room, decisive)
			if w.rewind(start); len(open) == 0 {
				break
			}
		}
		return out
	}
	return &Expr{typ: truthType, column: notAColumn, operands: operands, eval: eval}
}

// settle records an operand's values at the open places of out, and lists those that stay open in
// stillOpen, which may be the same memory.
func settle(a *arena, out, values *Vector, open, stillOpen []int32, decisive int) []int32 {
	signs, n := a.signs(values), 0
	for i, at := range open {
		null := bit(values.IsNull(i))
		stays := bit(signs[i] != 0) ^ decisive | null
		out.ints[at] = int64(decisive ^ stays)
		if out.nulls != nil {
			out.nulls[at] = (bit(out.nulls[at])|null)&stays != 0
		}
		stillOpen[n] = at
		n += stays
	}
	return stillOpen[:n]
}

// Not is SQL's NOT.
func Not(operand *Expr) *Expr {
	return apply(truthType, func(w *worker, operands []Vector, n int) Vector {
		out := w.truths(n, operands[0].nulls)
		for i, sign := range w.signs(&operands[0])[:n] {
			out.ints[i] = int64(bit(sign == 0))
		}
		return out
	}, operand)
}

// IsNull is SQL's IS NULL.
func IsNull(operand *Expr) *Expr {
	return apply(truthType, func(w *worker, operands []Vector, n int) Vector {
		out := w.truths(n, nil)
		clear(out.ints)
		for i, null := range operands[0].nulls {
			out.ints[i] = int64(bit(null))
		}
		return out
	}, operand)
}
