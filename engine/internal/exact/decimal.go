package exact

import (
	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
)

// Rounding says what becomes of digits that a scale has no room for.
type Rounding uint8

// The ways to round.
const (
	HalfUp Rounding = iota // a half goes away from zero
	Down                   // toward zero
	Floor
	Ceiling
)

var one = apd.NewBigInt(1)

func powerOfTen(n int) *apd.BigInt {
	return new(apd.BigInt).Exp(apd.NewBigInt(10), apd.NewBigInt(int64(n)), nil)
}

// Rescale returns d with exactly that many decimal places.
func Rescale(d *apd.Decimal, scale int, mode Rounding) *apd.Decimal {
	shift := scale + int(d.Exponent)
	if shift == 0 && !d.IsZero() {
		return d
	}
	result := &apd.Decimal{Exponent: int32(-scale)}
	if shift >= 0 {
		result.Coeff.Mul(&d.Coeff, powerOfTen(shift))
	} else {
		var rest apd.BigInt
		unit := powerOfTen(-shift)
		result.Coeff.QuoRem(&d.Coeff, unit, &rest)
		if mode.movesAway(d.Negative, &rest, unit) {
			result.Coeff.Add(&result.Coeff, one)
		}
	}
	result.Negative = d.Negative && result.Coeff.Sign() != 0
	return result
}

// movesAway reports whether dropping rest, a part of unit, takes the number further from zero.
func (mode Rounding) movesAway(negative bool, rest, unit *apd.BigInt) bool {
	switch mode {
	case HalfUp:
		return new(apd.BigInt).Lsh(rest, 1).Cmp(unit) >= 0
	case Floor:
		return negative && rest.Sign() != 0
	case Ceiling:
		return !negative && rest.Sign() != 0
	}
	return false
}

// quotient returns a/b cut off after that many decimal places. b is not zero.
func quotient(a, b *apd.Decimal, scale int) *apd.Decimal {
	dividend, divisor := &a.Coeff, &b.Coeff
	if shift := scale + int(a.Exponent-b.Exponent); shift >= 0 {
		dividend = new(apd.BigInt).Mul(dividend, powerOfTen(shift))
	} else {
		divisor = new(apd.BigInt).Mul(divisor, powerOfTen(-shift))
	}
	result := &apd.Decimal{Exponent: int32(-scale)}
	result.Coeff.Quo(dividend, divisor)
	result.Negative = a.Negative != b.Negative && result.Coeff.Sign() != 0
	return result
}

// numberAs returns d as a value of the exact type t. It reports false if an integer type has no room for it.
func numberAs(d *apd.Decimal, t sql.Type, mode Rounding) (any, bool) {
	d = Rescale(d, Scale(t), mode)
	if isDecimal(t) {
		return d, true
	}
	var n apd.BigInt
	if n.Set(&d.Coeff); d.Negative {
		n.Neg(&n)
	}
	if isUnsigned(t) {
		return n.Uint64(), n.IsUint64()
	}
	return n.Int64(), n.IsInt64()
}

func wholeDigits(d *apd.Decimal) int {
	if d.IsZero() {
		return 0
	}
	return max(int(d.NumDigits())+int(d.Exponent), 0)
}

// String returns the SQL function that rounds that way.
func (mode Rounding) String() string {
	return [...]string{HalfUp: "ROUND", Down: "TRUNCATE", Floor: "FLOOR", Ceiling: "CEILING"}[mode]
}
