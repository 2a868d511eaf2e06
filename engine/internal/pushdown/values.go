package pushdown

import (
	"fmt"
	"math/big"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/engine/internal/exact"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

// boxer gives a vector's values the Go type in which the row engine holds some SQL type.
type boxer struct{ isUint64 bool }

func boxerFor(t sql.Type) boxer { return boxer{isUint64: t.Type() == sqltypes.Uint64} }

func (b boxer) box(v *scan.Vector, row int) any {
	if v.IsNull(row) {
		return nil
	}
	switch v.Kind() {
	case tables.Text:
		return string(v.Text(row))
	case tables.Float:
		return v.Float(row)
	case tables.Date, tables.DateTime:
		return v.DateTime(row).Time()
	}
	digits, fits := v.Int(row)
	switch {
	case v.Kind() == tables.Decimal && fits:
		return apd.New(digits, int32(-v.Scale()))
	case v.Kind() == tables.Decimal:
		return apd.NewWithBigInt(new(apd.BigInt).SetMathBigInt(v.Big(row, new(big.Int))), int32(-v.Scale()))
	case !fits:
		return v.Big(row, new(big.Int)).Uint64()
	case b.isUint64:
		return uint64(digits)
	default:
		return digits
	}
}

// AddValue adds a value of the row engine to a vector. It fails rather than lose a digit.
func AddValue(ctx *sql.Context, v *scan.Vector, value any) error {
	value, err := sql.UnwrapAny(ctx, value)
	if err != nil {
		return err
	}
	if !add(v, value) {
		return fmt.Errorf("internal error: the value %s does not fit the type of its expression\n"+
			"  CAST the expression to the type that you want, and please report it", exact.String(value))
	}
	return nil
}

func add(v *scan.Vector, value any) (fits bool) {
	if value == nil {
		v.AddNull()
		return true
	}
	switch v.Kind() {
	case tables.Text:
		v.AddText([]byte(exact.String(value)))
	case tables.Float:
		v.AddFloat(exact.Float64(value))
	case tables.Date, tables.DateTime:
		moment, ok := value.(time.Time)
		if !ok {
			return false
		}
		date := codec.DateTimeOf(moment)
		if v.Kind() == tables.Date && date != date.Date() {
			return false
		}
		v.AddDateTime(date)
	default:
		return addNumber(v, value)
	}
	return true
}

func addNumber(v *scan.Vector, value any) (fits bool) {
	if n, ok := exact.Int(value); ok && v.Scale() == 0 {
		v.AddInt(n)
		return true
	}
	number := exact.Decimal(value)
	scaled := exact.Rescale(number, v.Scale(), exact.Down)
	if scaled.Cmp(number) != 0 {
		return false
	}
	digits := scaled.Coeff.MathBigInt()
	if scaled.Negative {
		digits.Neg(digits)
	}
	v.AddBig(digits)
	return true
}
