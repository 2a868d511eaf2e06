package scan

import (
	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables"
)

// DatePart is SQL's YEAR, MONTH and the like.
func DatePart(operand *Expr, unit codec.Unit) *Expr {
	shift, mask := unit.Bits()
	return apply(integerType, func(w *worker, operands []Vector, n int) Vector {
		v := &operands[0]
		out := w.blank(integerType, n)
		out.nulls, out.extent = v.nulls, extent{high: mask, known: true}
		for i, date := range v.ints[:n] {
			out.ints[i] = date >> (shift & 63) & mask
		}
		if unit == codec.Year {
			out.extent.low, out.extent.high = v.bounds().low>>shift, v.bounds().high>>shift
		}
		return out
	}, operand)
}

// Truncate drops the parts of a date that are smaller than the unit, which is a day or less.
// The result has type t.
func Truncate(operand *Expr, unit codec.Unit, t tables.Type) *Expr {
	shift, _ := unit.Bits()
	kept := int64(-1) << shift
	return apply(t, func(w *worker, operands []Vector, n int) Vector {
		v := &operands[0]
		out := w.blank(t, n)
		e := v.bounds()
		out.nulls, out.extent = v.nulls, extent{low: e.low & kept, high: e.high & kept, shift: max(e.shift, uint8(shift)), known: true}
		for i, date := range v.ints[:n] {
			out.ints[i] = date & kept
		}
		return out
	}, operand)
}
