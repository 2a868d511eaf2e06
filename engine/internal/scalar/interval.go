package scalar

import (
	"math"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/recql/recql/engine/internal/exact"
)

// interval is a length of time. Months have no fixed length, so they are counted apart.
type interval struct{ months, microseconds int64 }

const microsecondsPerDay = secondsPerDay * 1e6

var units = map[string]interval{
	"microsecond": {0, 1}, "second": {0, 1e6}, "minute": {0, 60e6}, "hour": {0, 3600e6},
	"day": {0, microsecondsPerDay}, "week": {0, 7 * microsecondsPerDay},
	"month": {1, 0}, "quarter": {3, 0}, "year": {12, 0},
}

// Shift returns date + INTERVAL amount unit, or date - INTERVAL amount unit.
func Shift(ctx *sql.Context, date, amount sql.Expression, unit string, backward bool) (sql.Expression, error) {
	unit = strings.ToLower(unit)
	first, last, isCompound := strings.Cut(unit, "_")
	if _, ok := units[first]; !ok {
		return nil, unknownUnit(unit)
	}
	date, scale := exact.AsDate(ctx, date), 0
	switch {
	case isCompound:
		amount = exact.AsText(ctx, amount)
	case unit == "second":
		amount = exact.AsNumber(ctx, amount)
		scale, last = exact.Scale(amount.Type(ctx)), unit
	default:
		amount, last = exact.AsInteger(ctx, amount), unit
	}
	if last == "microsecond" || isFloat(ctx, amount) {
		scale = types.MaxDatetimePrecision
	}
	result := date.Type(ctx)
	if units[last].microseconds%microsecondsPerDay != 0 {
		result = exact.DateTimeType(max(scale, exact.Scale(result)))
	}
	name, sign := "ADD_", int64(1)
	if backward {
		name, sign = "SUBTRACT_", -1
	}
	shifted := &call{name: name + strings.ToUpper(unit), args: []sql.Expression{date, amount}, result: result}
	shifted.step = interval{sign * units[unit].months, sign * units[unit].microseconds}
	shifted.eval = func(ctx *sql.Context, values []any) (any, error) {
		length, ok := measure(ctx, values[1], unit)
		if !ok {
			return nil, nil
		}
		return add(values[0].(time.Time), interval{sign * length.months, sign * length.microseconds}), nil
	}
	return exact.Fold(ctx, shifted), nil
}

// Step returns the unit of a Shift, with its sign, or of a Between. For anything else it is zero.
func Step(e sql.Expression) (months, microseconds int64) {
	if c, ok := e.(*call); ok {
		return c.step.months, c.step.microseconds
	}
	return 0, 0
}

func unknownUnit(unit string) error {
	return exact.Errorf(mysql.ERParseError, "%s is not a unit of time: use one such as DAY, MONTH or SECOND", strings.ToUpper(unit))
}

// measure is not ok for an amount that is malformed, or longer than the calendar.
func measure(ctx *sql.Context, amount any, unit string) (interval, bool) {
	const calendarMonths, calendarMicroseconds = 10000 * 12, 10000 * 366 * microsecondsPerDay
	one, isSimple := units[unit]
	if !isSimple {
		parts, err := expression.NewInterval(exact.TextLiteral(exact.String(amount)), unit).EvalDelta(ctx, nil)
		if err != nil || parts == nil {
			return interval{}, false
		}
		seconds := ((parts.Days*24+parts.Hours)*60+parts.Minutes)*60 + parts.Seconds
		return interval{parts.Years*12 + parts.Months, seconds*1e6 + parts.Microseconds}, true
	}
	size := math.Abs(exact.Float64(amount))
	if size*float64(one.months) > calendarMonths || size*float64(one.microseconds) > calendarMicroseconds {
		return interval{}, false
	}
	if count, ok := exact.Int(amount); ok {
		return interval{count * one.months, count * one.microseconds}, true
	}
	return interval{0, int64(math.Round(exact.Float64(amount) * float64(one.microseconds)))}, true
}

// add ends on the last day of a month that is too short for the day that it started from.
func add(moment time.Time, length interval) any {
	year, month, day := moment.Date()
	last := midnight(year, month+time.Month(length.months)+1, 0)
	clock := moment.Sub(time.Date(year, month, day, 0, 0, 0, 0, moment.Location()))
	start := midnight(last.Year(), last.Month(), min(day, last.Day())).Add(clock)
	return inRange(time.UnixMicro(start.UnixMicro() + length.microseconds).UTC())
}

// Between returns TIMESTAMPDIFF(unit, from, to): the whole units from one date to another.
func Between(ctx *sql.Context, unit string, from, to sql.Expression) (sql.Expression, error) {
	one, ok := units[unit]
	if !ok {
		return nil, unknownUnit(unit)
	}
	difference := &call{name: strings.ToUpper(unit) + "S_BETWEEN", args: []sql.Expression{from, to}, result: types.Int64, step: one}
	difference.eval = func(_ *sql.Context, values []any) (any, error) {
		start, end := values[0].(time.Time), values[1].(time.Time)
		if one.months == 0 {
			return (end.UnixMicro() - start.UnixMicro()) / one.microseconds, nil
		}
		if end.Before(start) {
			return -wholeMonths(end, start) / one.months, nil
		}
		return wholeMonths(start, end) / one.months, nil
	}
	return exact.Fold(ctx, difference), nil
}

func wholeMonths(start, end time.Time) int64 {
	intoMonth := func(t time.Time) time.Duration { return t.Sub(midnight(t.Year(), t.Month(), 1)) }
	months := (end.Year()-start.Year())*12 + int(end.Month()-start.Month())
	if intoMonth(end) < intoMonth(start) {
		months--
	}
	return int64(months)
}
