package scan

import (
	"math/big"

	"github.com/recql/recql/tables"
)

// Operator is an operation on two exact numbers.
type Operator uint8

// The operators. Those that divide give NULL for a divisor of zero.
const (
	Add Operator = iota
	Subtract
	Multiply
	Divide    // cut toward zero
	Remainder // with the sign of the dividend
	BitAnd
	BitOr
	BitXor
)

// Arithmetic applies the operator to two exact numbers, and rounds the result to the scale of t.
func Arithmetic(op Operator, a, b *Expr, t tables.Type) *Expr {
	scale := max(a.typ.Scale, b.typ.Scale)
	aScale, bScale, resultScale := scale, scale, scale
	switch op {
	case Multiply:
		aScale, bScale, resultScale = a.typ.Scale, b.typ.Scale, a.typ.Scale+b.typ.Scale
	case Divide:
		bScale = max(b.typ.Scale, a.typ.Scale-t.Scale)
		aScale, resultScale = bScale+t.Scale, t.Scale
	}
	a = Cast(a, tables.Type{Kind: tables.Decimal, Scale: aScale}, HalfUp)
	b = Cast(b, tables.Type{Kind: tables.Decimal, Scale: bScale}, HalfUp)
	return apply(t, func(w *worker, operands []Vector, _ int) Vector {
		out := w.combine(operations[op], &operands[0], &operands[1])
		out.scale = resultScale
		out = w.rescale(&out, t.Scale, HalfUp)
		out.kind, out.scale = t.Kind, t.Scale
		return out
	}, a, b)
}

// operation works on the digits of numbers, whatever their scale.
type operation struct {
	divides bool
	// bits bounds the length of a result, given those of the operands.
	bits   func(a, b int) int
	narrow func(out, a, b []int64)
	// wide may change spare.
	wide func(out, a, b, spare *big.Int)
}

var operations = [...]*operation{
	Add: {bits: oneMoreBit, wide: func(out, a, b, _ *big.Int) { out.Add(a, b) }, narrow: func(out, a, b []int64) {
		for i := range out {
			out[i] = a[i] + b[i]
		}
	}},
	Subtract: {bits: oneMoreBit, wide: func(out, a, b, _ *big.Int) { out.Sub(a, b) }, narrow: func(out, a, b []int64) {
		for i := range out {
			out[i] = a[i] - b[i]
		}
	}},
	Multiply: multiplication,
	Divide: {divides: true, bits: oneMoreBit, wide: func(out, a, b, spare *big.Int) { out.QuoRem(a, b, spare) }, narrow: func(out, a, b []int64) {
		for i := range out {
			out[i] = a[i] / nonZero(b[i])
		}
	}},
	Remainder: {divides: true, bits: oneMoreBit, wide: func(out, a, b, spare *big.Int) { spare.QuoRem(a, b, out) }, narrow: func(out, a, b []int64) {
		for i := range out {
			out[i] = a[i] % nonZero(b[i])
		}
	}},
	BitAnd: {bits: oneMoreBit, wide: func(out, a, b, _ *big.Int) { out.And(a, b) }, narrow: func(out, a, b []int64) {
		for i := range out {
			out[i] = a[i] & b[i]
		}
	}},
	BitOr: {bits: oneMoreBit, wide: func(out, a, b, _ *big.Int) { out.Or(a, b) }, narrow: func(out, a, b []int64) {
		for i := range out {
			out[i] = a[i] | b[i]
		}
	}},
	BitXor: {bits: oneMoreBit, wide: func(out, a, b, _ *big.Int) { out.Xor(a, b) }, narrow: func(out, a, b []int64) {
		for i := range out {
			out[i] = a[i] ^ b[i]
		}
	}},
}

var multiplication = &operation{
	bits: func(a, b int) int { return a + b },
	wide: func(out, a, b, _ *big.Int) { out.Mul(a, b) },
	narrow: func(out, a, b []int64) {
		for i := range out {
			out[i] = a[i] * b[i]
		}
	},
}

func oneMoreBit(a, b int) int { return max(a, b) + 1 }

func nonZero(n int64) int64 { return n | int64(bit(n == 0)) }

// combine works in int64 when the operands' extents prove that nothing overflows.
func (a *arena) combine(op *operation, x, y *Vector) Vector {
	out := Vector{kind: x.kind, rows: x.rows, nulls: a.eitherNull(x.nulls, y.nulls)}
	if op.divides && (y.bigs != nil || y.bounds().low <= 0) {
		nulls := a.ownNulls(&out)
		for i, sign := range a.signs(y) {
			nulls[i] = nulls[i] || sign == 0
		}
	}
	if x.bigs == nil && y.bigs == nil && op.bits(x.bounds().magnitudeBits(), y.bounds().magnitudeBits()) < 64 {
		out.ints = a.ints.take(x.rows)
		op.narrow(out.ints, x.ints, y.ints)
		return out
	}
	scratch := a.bigs.take(3)
	out.bigs = a.bigs.take(x.rows)
	for i := range out.bigs {
		if !out.IsNull(i) {
			op.wide(&out.bigs[i], x.Big(i, &scratch[0]), y.Big(i, &scratch[1]), &scratch[2])
		}
	}
	a.narrow(&out)
	return out
}
