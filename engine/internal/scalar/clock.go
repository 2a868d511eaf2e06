package scalar

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/recql/recql/engine/internal/exact"
)

// longestTime is the greatest TIME, 838:59:59, in microseconds.
const longestTime = (839*3600 - 1) * 1e6

var clockFunctions = map[string]definition{
	"now": {" i", localNow}, "current_timestamp": {" i", localNow}, "localtime": {" i", localNow}, "localtimestamp": {" i", localNow},
	"utc_timestamp": {" i", universalNow(nil)}, "utc_date": {"", universalNow(types.Date)}, "utc_time": {" i", universalNow(types.Time)},

	"maketime":      simple("iif", types.Time, makeTime),
	"time_format":   {"?t", formatTime},
	"from_unixtime": {"n t", fromUnixTime},
	"addtime":       {"??", addTime(1)},
	"subtime":       {"??", addTime(-1)},
	"to_seconds":    simple("d", types.Int64, func(v []any) any { return v[0].(time.Time).Unix() - midnight(0, time.January, 1).Unix() }),
	"period_diff":   simple("ii", types.Int64, func(v []any) any { return periodMonths(v[0]) - periodMonths(v[1]) }),
	"period_add": simple("ii", types.Int64, func(v []any) any {
		months := periodMonths(v[0]) + integer(v[1])
		return months/12*100 + months%12 + 1
	}),
}

func localNow(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
	now, err := function.NewNow(ctx, exact.IntLiteral(types.MaxDatetimePrecision))
	if err != nil {
		return nil, err
	}
	moment, err := now.Eval(ctx, nil)
	if err != nil {
		return nil, err
	}
	return momentLiteral(moment.(time.Time), args), nil
}

// universalNow defines the statement's start in UTC, or one part of it.
func universalNow(part sql.Type) builder {
	return func(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
		now := momentLiteral(ctx.QueryTime().UTC(), args)
		if part == nil {
			return now, nil
		}
		return exact.Convert(ctx, now, part), nil
	}
}

// momentLiteral keeps as many digits of the second as a constant argument asks for.
func momentLiteral(moment time.Time, args []sql.Expression) sql.Expression {
	digits := 0
	if len(args) > 0 {
		asked, _ := exact.Constant(args[0])
		digits = int(min(max(integer(asked), 0), types.MaxDatetimePrecision))
	}
	_, offset := moment.Zone()
	moment = moment.UTC().Add(time.Duration(offset) * time.Second)
	return expression.NewLiteral(moment.Truncate(time.Second/time.Duration(math.Pow10(digits))), exact.DateTimeType(digits))
}

func makeTime(values []any) any {
	hour, minute, second := float64(integer(values[0])), float64(integer(values[1])), exact.Float64(values[2])
	if minute < 0 || minute > 59 || second < 0 || second >= 60 {
		return nil
	}
	return timespan(math.Copysign(((math.Abs(hour)*60+minute)*60+second)*1e6, hour))
}

func timespan(microseconds float64) types.Timespan {
	return types.Timespan(math.Round(min(max(microseconds, -longestTime), longestTime)))
}

// formatTime is TIME_FORMAT. The library's takes the hours of a long time modulo 24.
func formatTime(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
	return simple("", types.LongText, func(values []any) any {
		format, total := exact.String(values[1]), abs(integer(values[0]))
		if exact.FormatMentions(format, exact.DayLetters) {
			return nil
		}
		hour, onDial, half := total/3600e6, (total/3600e6+11)%12+1, [...]string{"AM", "PM"}[total/3600e6/12%2]
		two := func(n int64) string { return fmt.Sprintf("%02d", n) }
		minute, second := two(total/60e6%60), two(total/1e6%60)
		text := strings.NewReplacer("%%", "%", "%H", two(hour), "%k", fmt.Sprint(hour), "%h", two(onDial), "%I", two(onDial), "%l", fmt.Sprint(onDial),
			"%i", minute, "%s", second, "%S", second, "%f", fmt.Sprintf("%06d", total%1e6), "%p", half,
			"%T", two(hour)+":"+minute+":"+second, "%r", two(onDial)+":"+minute+":"+second+" "+half).Replace(format)
		if integer(values[0]) < 0 {
			return "-" + text
		}
		return text
	}).build(ctx, []sql.Expression{exact.Convert(ctx, args[0], types.Time), args[1]})
}

// fromUnixTime adds the fraction of the second itself, since the library's rounds it away.
func fromUnixTime(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
	whole := exact.Fold(ctx, &exact.Cast{Child: args[0], To: types.Int64, Mode: exact.Floor})
	atSecond, err := function.NewFromUnixtime(ctx, whole)
	if err != nil {
		return nil, err
	}
	moment, err := Shift(ctx, &exact.Cast{Child: atSecond, To: types.Datetime}, exact.NewArithmetic(ctx, "-", args[0], whole), "second", false)
	if err != nil || len(args) == 1 {
		return moment, err
	}
	return function.NewDateFormat(ctx, moment, args[1]), nil
}

// addTime defines ADDTIME or SUBTIME, which give a DATETIME for a date and otherwise a TIME.
func addTime(sign int64) builder {
	return func(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
		start, length := args[0], exact.Convert(ctx, args[1], types.Time)
		if exact.FamilyOf(start.Type(ctx)) == exact.Time || isNullConstant(exact.AsDate(ctx, start)) {
			return simple("", types.Time, func(v []any) any {
				return timespan(float64(integer(v[0]) + sign*integer(v[1])))
			}).build(ctx, []sql.Expression{exact.Convert(ctx, start, types.Time), length})
		}
		start = exact.AsDate(ctx, start)
		scale := exact.Scale(start.Type(ctx))
		if mayHaveFraction(ctx, length) {
			scale = types.MaxDatetimePrecision
		}
		return simple("", exact.DateTimeType(scale), func(v []any) any {
			return add(v[0].(time.Time), interval{microseconds: sign * integer(v[1])})
		}).build(ctx, []sql.Expression{start, length})
	}
}

func isNullConstant(e sql.Expression) bool {
	value, isConstant := exact.Constant(e)
	return isConstant && value == nil
}

// mayHaveFraction reports whether a TIME may hold a part of a second.
func mayHaveFraction(ctx *sql.Context, length sql.Expression) bool {
	if value, isConstant := exact.Constant(length); isConstant {
		return value != nil && integer(value)%1e6 != 0
	}
	made, ok := length.(*call)
	if !ok || made.name != "MAKETIME" {
		return true
	}
	seconds, isConstant := exact.Constant(made.args[2])
	if converted, ok := made.args[2].(*exact.Cast); ok {
		return !types.IsInteger(converted.Child.Type(ctx))
	}
	return !isConstant || seconds != nil && exact.Float64(seconds) != math.Trunc(exact.Float64(seconds))
}

// periodMonths counts the months up to a period written YYYYMM or YYMM.
func periodMonths(period any) int64 {
	year, month := integer(period)/100, integer(period)%100
	if year < 100 {
		year = exact.FullYear(year)
	}
	return 12*year + month - 1
}
