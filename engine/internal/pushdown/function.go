package pushdown

import (
	"math"
	"strings"
	"unicode"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/engine/internal/exact"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

var dateParts = map[string]codec.Unit{
	"year": codec.Year, "month": codec.Month, "day": codec.Day, "dayofmonth": codec.Day,
	"hour": codec.Hour, "minute": codec.Minute, "second": codec.Second,
}

func functionName(e sql.Expression) string {
	if function, ok := e.(interface{ FunctionName() string }); ok {
		return strings.ToLower(function.FunctionName())
	}
	return ""
}

// function converts the calls that the scan has a kernel for.
func (s *scope) function(e sql.Expression, t tables.Type) *scan.Expr {
	name, arguments := functionName(e), e.Children()
	if name == "" || len(arguments) == 0 {
		return nil
	}
	operand := s.expression(arguments[0])
	numbers, areConstant := smallConstants(arguments[1:])
	if operand == nil || !areConstant {
		return nil
	}
	if unit, ok := dateParts[name]; ok && isDate(operand) && t.Kind == tables.Integer {
		return scan.DatePart(operand, unit)
	}
	if operand.Type().Kind != tables.Text {
		return nil
	}
	switch name {
	case "substring":
		return scan.Substring(operand, numbers[0], append(numbers, math.MaxInt32)[1])
	case "left":
		return scan.Substring(operand, 1, numbers[0])
	case "right":
		return scan.Right(operand, numbers[0])
	case "upper":
		return scan.MapRunes(operand, unicode.ToUpper)
	case "lower":
		return scan.MapRunes(operand, unicode.ToLower)
	case "length", "character_length":
		return scan.Length(operand, name == "length")
	}
	return nil
}

func isDate(e *scan.Expr) bool {
	return e.Type().Kind == tables.Date || e.Type().Kind == tables.DateTime
}

func smallConstants(list []sql.Expression) ([]int, bool) {
	numbers := make([]int, len(list))
	for i, e := range list {
		value, _ := exact.Constant(e)
		n, ok := exact.Int(value)
		if !ok || n < math.MinInt32 || n > math.MaxInt32 {
			return nil, false
		}
		numbers[i] = int(n)
	}
	return numbers, true
}

// dayFunctions depend on the day of their dates alone.
var dayFunctions = map[string]bool{
	"quarter": true, "week": true, "weekday": true, "weekofyear": true, "yearweek": true, "dayofweek": true,
	"dayofyear": true, "dayname": true, "monthname": true, "last_day": true, "to_days": true, "datediff": true,
}

// finestUnit returns the smallest part of a date that the expression looks at, if that is not all of it.
// With the rest cut off, a column of timestamps has few distinct values to call the row engine for.
func finestUnit(e sql.Expression) (codec.Unit, bool) {
	name := functionName(e)
	if name != "date_format" {
		return codec.Day, dayFunctions[name]
	}
	value, _ := exact.Constant(e.Children()[1])
	format, ok := value.(string)
	unit := codec.Day
	for i := 0; ok && i+1 < len(format); i++ {
		if format[i] != '%' {
			continue
		}
		if i++; strings.IndexByte("HhIklp", format[i]) >= 0 {
			unit = codec.Hour
		} else if strings.IndexByte("abcDdejMmUuVvWwXxYy%", format[i]) < 0 {
			return unit, false
		}
	}
	return unit, ok
}
