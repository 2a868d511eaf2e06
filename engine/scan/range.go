package scan

// valueRange is a condition that an exact number or a date lies between two int64s.
type valueRange struct {
	operand   *Expr
	low, high int64
}

// intersection returns the range of two conditions on the same operand, or nil.
func intersection(a, b *valueRange) *valueRange {
	if a == nil || b == nil || !a.operand.sameAs(b.operand) {
		return nil
	}
	return &valueRange{a.operand, max(a.low, b.low), min(a.high, b.high)}
}

// keep returns the rows in the range. It returns false for values that are too wide to tell.
func (r *valueRange) keep(w *worker, in columns, rows []int32) ([]int32, bool) {
	switch e := r.operand.knownExtent(in); {
	case e.known && r.low <= e.low && e.high <= r.high:
		return rows, true
	case e.known && (e.high < r.low || r.high < e.low):
		return nil, true
	}
	v := r.operand.eval(w, in, rows)
	if v.ints == nil || r.low > r.high {
		return nil, false
	}
	kept, n := w.indexes.take(len(rows)), 0
	values, low, span := v.ints[:len(rows)], r.low, uint64(r.high-r.low)
	if v.nulls == nil {
		for i, row := range rows {
			kept[n] = row
			n += bit(uint64(values[i]-low) <= span)
		}
	} else {
		for i, row := range rows {
			kept[n] = row
			n += bit(uint64(values[i]-low) <= span) &^ bit(v.nulls[i])
		}
	}
	if n == len(rows) {
		return rows, true
	}
	return kept[:n], true
}
