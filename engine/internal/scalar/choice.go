package scalar

import (
	"slices"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/recql/recql/engine/internal/exact"
)

var choiceFunctions = map[string]definition{
	"if":       {"???", ifElse},
	"ifnull":   {"??", coalesce},
	"coalesce": {"?*", coalesce},
	"nullif":   {"??", nullIf},
	"isnull":   {"?", isNull},
	"greatest": {"??*", extreme(slices.MaxFunc[[]any])},
	"least":    {"??*", extreme(slices.MinFunc[[]any])},
	"field":    {"??*", field},
	"sleep":    {"f", sleep},
}

func ifElse(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
	return exact.NewCase(ctx, []exact.When{{Condition: args[0], Value: args[1]}}, args[2]), nil
}

func coalesce(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
	return exact.NewCoalesce(ctx, args...), nil
}

func nullIf(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
	equal, err := exact.NewCompare(ctx, "=", args[0], args[1])
	if err != nil {
		return nil, err
	}
	return ifElse(ctx, []sql.Expression{equal, exact.NullLiteral(), args[0]})
}

func isNull(_ *sql.Context, args []sql.Expression) (sql.Expression, error) {
	return expression.NewIsNull(args[0]), nil
}

// alike converts arguments that are compared with each other. Text beside a number or a date is read as one.
func alike(ctx *sql.Context, args []sql.Expression) ([]sql.Expression, sql.Type) {
	some := func(family exact.Family) bool {
		return slices.ContainsFunc(args, func(arg sql.Expression) bool { return exact.FamilyOf(arg.Type(ctx)) == family })
	}
	switch {
	case some(exact.Date):
		args, _ = signature("d*").convert(ctx, args)
	case some(exact.Number), some(exact.Float):
		args, _ = signature("n*").convert(ctx, args)
	}
	common := exact.CommonType(ctx, args...)
	for i, arg := range args {
		args[i] = exact.Conform(ctx, arg, common)
	}
	return args, common
}

func extreme(pick func([]any, func(a, b any) int) any) builder {
	return func(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
		args, common := alike(ctx, args)
		return &call{args: args, result: common, eval: func(_ *sql.Context, values []any) (any, error) {
			return pick(values, exact.Order), nil
		}}, nil
	}
}

func field(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
	args, _ = alike(ctx, args)
	return &call{args: args, result: types.Int32, takesNull: true, eval: func(_ *sql.Context, values []any) (any, error) {
		matches := func(value any) bool { return value != nil && exact.Order(values[0], value) == 0 }
		return int64(slices.IndexFunc(values[1:], matches) + 1), nil
	}}, nil
}

func sleep(_ *sql.Context, args []sql.Expression) (sql.Expression, error) {
	const longest = 1e9
	return &call{args: args, result: types.Int32, volatile: true, eval: func(ctx *sql.Context, values []any) (any, error) {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(time.Duration(min(exact.Float64(values[0]), longest) * float64(time.Second))):
			return int64(0), nil
		}
	}}, nil
}
