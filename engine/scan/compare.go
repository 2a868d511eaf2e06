package scan

import (
	"math"
	"sync"

	"github.com/recql/recql/tables"
)

// Outcomes is the set of orders for which a comparison is true: Less|Equal is <=.
type Outcomes uint8

// The orders that two values can have.
const (
	Less Outcomes = 1 << iota
	Equal
	Greater
)

func (o Outcomes) mirrored() Outcomes { return o&Equal | o&Less<<2 | o&Greater>>2 }

// has returns 1 if order, which is -1, 0 or 1, is in the set.
func (o Outcomes) has(order int) int64 { return int64(o >> (uint(order+1) & 3) & 1) }

// around returns the values that have one of the outcomes with n, or nil if they are no one range.
func (o Outcomes) around(operand *Expr, n int64) *valueRange {
	if o == Less|Greater || n == math.MinInt64 || n == math.MaxInt64 {
		return nil
	}
	leftOut := int64(bit(o&Equal == 0))
	r := &valueRange{operand, n + leftOut, n - leftOut}
	if o&Less != 0 {
		r.low = math.MinInt64
	}
	if o&Greater != 0 {
		r.high = math.MaxInt64
	}
	return r
}

// Comparable returns the two expressions with one type, or false if their kinds do not mix.
func Comparable(a, b *Expr) (*Expr, *Expr, bool) {
	t := a.typ
	switch {
	case a.typ.Kind == b.typ.Kind && a.typ.Scale == b.typ.Scale:
	case isExact(a.typ) && isExact(b.typ):
		t = tables.Type{Kind: tables.Decimal, Scale: max(a.typ.Scale, b.typ.Scale)}
	case isTemporal(a.typ) && isTemporal(b.typ):
		t = tables.Type{Kind: tables.DateTime, Scale: 6}
	default:
		return nil, nil, false
	}
	return Cast(a, t, HalfUp), Cast(b, t, HalfUp), true
}

func isExact(t tables.Type) bool    { return t.Kind == tables.Integer || t.Kind == tables.Decimal }
func isTemporal(t tables.Type) bool { return t.Kind == tables.Date || t.Kind == tables.DateTime }

// Compare is true where a and b, which [Comparable] has returned, have one of the outcomes.
func Compare(outcomes Outcomes, a, b *Expr) *Expr {
	if a.constant != nil && b.constant == nil {
		return Compare(outcomes.mirrored(), b, a)
	}
	if b.constant != nil && !b.constant.IsNull(0) {
		e := perWord(truthType, func(w *worker, operands []Vector, _ int) Vector {
			return compareToConstant(w.arena, outcomes, &operands[0], b.constant)
		}, a)
		if b.constant.ints != nil {
			e.within = outcomes.around(a, b.constant.ints[0])
		}
		return e
	}
	return apply(truthType, func(w *worker, operands []Vector, n int) Vector {
		x, y := &operands[0], &operands[1]
		out := w.truths(n, w.eitherNull(x.nulls, y.nulls))
		if x.ints != nil && y.ints != nil {
			for i := range out.ints {
				out.ints[i] = outcomes.has(bit(x.ints[i] > y.ints[i]) - bit(x.ints[i] < y.ints[i]))
			}
			return out
		}
		for i := range out.ints {
			out.ints[i] = outcomes.has(compareRows(x, i, y, i))
		}
		return out
	}, a, b)
}

func compareToConstant(a *arena, outcomes Outcomes, v, constant *Vector) Vector {
	out := a.truths(v.rows, v.nulls)
	if v.ints == nil || constant.ints == nil {
		for i := range out.ints {
			out.ints[i] = outcomes.has(compareRows(v, i, constant, 0))
		}
		return out
	}
	// Each comparison is a range that holds the constant, or the rest of the numbers.
	var outside int
	if outcomes&Equal == 0 {
		outcomes, outside = ^outcomes, 1
	}
	low, high := constant.ints[0], constant.ints[0]
	if outcomes&Less != 0 {
		low = math.MinInt64
	}
	if outcomes&Greater != 0 {
		high = math.MaxInt64
	}
	truths := out.ints[:len(v.ints)]
	for i, n := range v.ints {
		truths[i] = int64(bit(uint64(n-low) <= uint64(high-low)) ^ outside)
	}
	return out
}

// In is SQL's IN over values of the operand's type. It calls values once, when they are first needed.
// The list may leave out values that the operand cannot equal, so isEmpty says whether there were none at all.
func In(operand *Expr, values func() (list Vector, isEmpty bool, err error)) *Expr {
	var list Vector
	var isEmpty bool
	load := sync.OnceValues(func() (set *keySet, err error) {
		if list, isEmpty, err = values(); err != nil {
			return nil, err
		}
		set = newKeySet([]tables.Type{operand.typ})
		set.number(new(arena), []Vector{list}, list.rows, true)
		return set, nil
	})
	return perWord(truthType, func(w *worker, operands []Vector, n int) Vector {
		set, err := load()
		if err != nil {
			w.fail(err)
			return w.allNull(truthType, n)
		}
		out := w.truths(n, operands[0].nulls)
		numbers, _ := set.number(w.arena, operands, n, false)
		for i, number := range numbers {
			out.ints[i] = int64(bit(number != absent))
		}
		switch {
		case isEmpty:
			out.nulls = nil
		case list.nulls != nil:
			for i, null := range w.ownNulls(&out) {
				out.nulls[i] = null || numbers[i] == absent
			}
		}
		return out
	}, operand)
}
