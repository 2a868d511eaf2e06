package scalar

import (
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/recql/recql/engine/internal/exact"
)

const secondsPerDay = 24 * 60 * 60

var dateFunctions = map[string]definition{
	"date":        {"?", dateOf},
	"timestamp":   {"d ?", timestamp},
	"time":        {"?", timeOf},
	"str_to_date": {"tt", parseByFormat},
	"datediff":    simple("dd", types.Int32, func(v []any) any { return dayNumber(v[0]) - dayNumber(v[1]) }),
	"week":        simple("d i", types.Int32, week),
	"yearweek":    simple("d i", types.Int32, yearWeek),
	"hour":        {"?", clockPart(function.NewHour, func(seconds int64) int64 { return abs(seconds) / 3600 })},
	"minute":      {"?", clockPart(function.NewMinute, func(seconds int64) int64 { return abs(seconds) / 60 % 60 })},
	"second":      {"?", clockPart(function.NewSecond, func(seconds int64) int64 { return abs(seconds) % 60 })},
	"time_to_sec": {"?", clockPart(function.NewTimeToSec, func(seconds int64) int64 { return seconds })},
	"last_day":    simple("d", types.Date, lastDay),
	"makedate":    simple("ii", types.Date, makeDate),
	"sec_to_time": simple("f", types.Time, func(v []any) any { return types.Time.MicrosecondsToTimespan(int64(exact.Float64(v[0]) * 1e6)) }),

	"year": {signature: "d"}, "quarter": {signature: "d"}, "month": {signature: "d"}, "monthname": {signature: "d"},
	"weekofyear": {signature: "d"}, "weekday": {signature: "d"},
	"day": {signature: "d"}, "dayofmonth": {signature: "d"}, "dayofweek": {signature: "d"}, "dayofyear": {signature: "d"},
	"convert_tz": {signature: "dtt"},
	"dayname":    {signature: "d"}, "date_format": {signature: "dt"}, "to_days": {signature: "d"}, "from_days": {signature: "i"},
}

func dateOf(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
	return exact.Convert(ctx, args[0], types.Date), nil
}

func timestamp(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
	if len(args) == 2 {
		return addTime(1)(ctx, args)
	}
	return exact.Convert(ctx, args[0], exact.DateTimeType(exact.Scale(args[0].Type(ctx)))), nil
}

func timeOf(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
	return exact.Convert(ctx, args[0], types.Time), nil
}

// clockPart defines a function that takes a time by itself, such as '14:05:00', as well as a date with one.
func clockPart(ofDate func(*sql.Context, sql.Expression) sql.Expression, ofSeconds func(int64) int64) builder {
	return func(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
		if exact.FamilyOf(args[0].Type(ctx)) == exact.Date {
			return exact.Fold(ctx, ofDate(ctx, args[0])), nil
		}
		clock := exact.Convert(ctx, args[0], types.Time)
		return simple("", types.Int32, func(values []any) any { return ofSeconds(integer(values[0]) / 1e6) }).build(ctx, []sql.Expression{clock})
	}
}

func abs(n int64) int64 { return max(n, -n) }

func midnight(year int, month time.Month, day int) time.Time {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

func dayNumber(value any) int64 {
	return midnight(value.(time.Time).Date()).Unix() / secondsPerDay
}

func lastDay(values []any) any {
	year, month, _ := values[0].(time.Time).Date()
	return midnight(year, month+1, 0)
}

func makeDate(values []any) any {
	const maxYear, maxDays = 9999, 10000 * 366
	year, day := integer(values[0]), integer(values[1])
	if year < 0 || year > maxYear || day < 1 || day > maxDays {
		return nil
	}
	if year < 100 {
		year = exact.FullYear(year)
	}
	return inRange(midnight(int(year), time.January, int(day)))
}

// inRange gives NULL for a date that SQL cannot write.
func inRange(moment time.Time) any {
	if moment.Year() < 0 || moment.Year() > 9999 {
		return nil
	}
	return moment
}
