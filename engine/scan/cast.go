package scan

import (
	"math/big"

	"github.com/recql/recql/tables"
)

// Rounding says what becomes of the places that a number loses.
type Rounding uint8

// The ways of rounding.
const (
	HalfUp Rounding = iota // half away from zero
	Down                   // toward zero
	Floor
	Ceiling
)

// Cast gives an expression another type of its family: exact numbers, dates, text or floats.
// It returns nil for a change of family, and for a DateTime that would lose digits.
func Cast(e *Expr, to tables.Type, mode Rounding) *Expr {
	from := e.typ
	switch {
	case from.Kind == to.Kind && from.Scale == to.Scale:
		return e
	case isExact(from) && isExact(to):
	case isTemporal(from) && to.Kind == tables.DateTime && to.Scale >= from.Scale:
	default:
		return nil
	}
	convert := func(a *arena, v Vector) Vector {
		if isExact(to) {
			v = a.rescale(&v, to.Scale, mode)
		}
		v.kind, v.scale = to.Kind, to.Scale
		return v
	}
	if e.constant != nil {
		converted, value := convert(new(arena), *e.constant), NewVector(to)
		value.addRow(&converted, 0)
		return Constant(value, to)
	}
	return apply(to, func(w *worker, operands []Vector, _ int) Vector { return convert(w.arena, operands[0]) }, e)
}

func (a *arena) rescale(v *Vector, scale int, mode Rounding) Vector {
	if scale == v.scale {
		return *v
	}
	if scale > v.scale {
		return a.combine(multiplication, v, a.powersOfTen(scale-v.scale, v.rows))
	}
	return a.combine(roundings[mode], v, a.powersOfTen(v.scale-scale, v.rows))
}

// roundings divide by a positive number.
var roundings = [...]*operation{
	HalfUp:  rounding(func(sign int, isHalf bool) int { return sign * bit(isHalf) }),
	Down:    operations[Divide],
	Floor:   rounding(func(sign int, _ bool) int { return min(sign, 0) }),
	Ceiling: rounding(func(sign int, _ bool) int { return max(sign, 0) }),
}

// rounding adds adjust to the whole part, given the remainder's sign and whether it is at least half.
func rounding(adjust func(sign int, isHalf bool) int) *operation {
	return &operation{
		bits: oneMoreBit,
		narrow: func(out, a, b []int64) {
			for i := range out {
				rest := a[i] % b[i]
				out[i] = a[i]/b[i] + int64(adjust(bit(rest > 0)-bit(rest < 0), 2*magnitude(rest) >= uint64(b[i])))
			}
		},
		wide: func(out, a, b, rest *big.Int) {
			out.QuoRem(a, b, rest)
			out.Add(out, rest.SetInt64(int64(adjust(rest.Sign(), rest.Lsh(rest, 1).CmpAbs(b) >= 0))))
		},
	}
}

func (a *arena) powersOfTen(exponent, n int) *Vector {
	power := powerOfTen(exponent)
	v := &a.vectors.zeroed(1)[0]
	v.kind, v.rows = tables.Integer, n
	if power.IsInt64() {
		v.ints = fill(a.ints.take(n), power.Int64())
		v.extent = extent{low: power.Int64(), high: power.Int64(), known: true}
		return v
	}
	v.bigs = a.bigs.take(n)
	for i := range v.bigs {
		v.bigs[i].Set(power)
	}
	return v
}

var smallPowersOfTen = func() (powers [40]big.Int) {
	powers[0].SetInt64(1)
	for i := 1; i < len(powers); i++ {
		powers[i].Mul(&powers[i-1], big.NewInt(10))
	}
	return powers
}()

// powerOfTen returns a number that the caller must not change.
func powerOfTen(exponent int) *big.Int {
	if exponent < len(smallPowersOfTen) {
		return &smallPowersOfTen[exponent]
	}
	return new(big.Int).Exp(&smallPowersOfTen[1], big.NewInt(int64(exponent)), nil)
}
