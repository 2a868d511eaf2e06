package tables

import (
	"cmp"
	"encoding/hex"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/recql/recql/codec"
)

// maxLiteralLength is far more than any number that a field can hold.
const maxLiteralLength = 200

var numberSyntax = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$`)

// parseNumber reads a decimal number, or a hex one written 0x80.
func parseNumber(text string) (*big.Rat, bool) {
	if len(text) > maxLiteralLength {
		return nil, false
	}
	if digits, isHex := strings.CutPrefix(strings.ToLower(text), "0x"); isHex {
		n, err := strconv.ParseUint(digits, 16, 64)
		return new(big.Rat).SetUint64(n), err == nil
	}
	if !numberSyntax.MatchString(text) {
		return nil, false
	}
	return new(big.Rat).SetString(text)
}

// parseHexLiteral reads bytes written X'C1C2'.
func parseHexLiteral(text string) ([]byte, bool) {
	if text == "" || text[0] != 'X' && text[0] != 'x' {
		return nil, false
	}
	digits, quoted := unquote(text[1:])
	raw, err := hex.DecodeString(digits)
	return raw, quoted && err == nil && len(raw) > 0
}

// unquote reads text between single or double quotes, in which that quote is doubled.
func unquote(text string) (string, bool) {
	if len(text) < 2 || text[0] != text[len(text)-1] || text[0] != '\'' && text[0] != '"' {
		return "", false
	}
	quote := text[:1]
	return strings.ReplaceAll(text[1:len(text)-1], quote+quote, quote), true
}

// scaled returns n as the digits of a number with that many decimal places. They may have a fraction.
func scaled(n *big.Rat, scale int) *big.Rat {
	if scale == 0 {
		return n
	}
	unit := new(big.Rat).SetInt(powerOfTen(max(scale, -scale)))
	if scale < 0 {
		unit.Inv(unit)
	}
	return unit.Mul(unit, n)
}

// numberLiteral is a number made ready to compare with one column's values.
type numberLiteral struct {
	// floor is the digits at the column's scale, rounded down; inexact says that this changed them.
	floor   *big.Int
	inexact bool
	float   float64
}

func newNumberLiteral(n *big.Rat, t Type) numberLiteral {
	float, _ := n.Float64()
	digits := scaled(n, t.Scale)
	return numberLiteral{floor: new(big.Int).Div(digits.Num(), digits.Denom()), inexact: !digits.IsInt(), float: float}
}

// number is the value of an Integer, Decimal, Float or date column in one row.
type number struct {
	digits  int64
	wide    *big.Int // set in place of digits when they do not fit
	float   float64
	isFloat bool
}

func (c *Column) number(r *Rows, i int) (n number, status codec.Status) {
	if n.isFloat = c.Type.Kind == Float; n.isFloat {
		n.float, status = c.Float(r, i)
	} else if n.digits, status = c.Int(r, i); status == codec.TooWide {
		n.wide = new(big.Int)
		status = c.Big(r, i, n.wide)
	}
	return n, status
}

// compare returns -1, 0 or 1 as n is below, equal to or above the literal.
func (n *number) compare(literal *numberLiteral) int {
	var order int
	switch {
	case n.isFloat:
		return cmp.Compare(n.float, literal.float)
	case n.wide != nil:
		order = n.wide.Cmp(literal.floor)
	case literal.floor.IsInt64():
		order = cmp.Compare(n.digits, literal.floor.Int64())
	default:
		order = -literal.floor.Sign()
	}
	if order == 0 && literal.inexact {
		return -1
	}
	return order
}

// bigEndian reads up to 8 bytes as an unsigned number.
func bigEndian(raw []byte) (n uint64) {
	for _, b := range raw {
		n = n<<8 | uint64(b)
	}
	return n
}
