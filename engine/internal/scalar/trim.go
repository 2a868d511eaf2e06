package scalar

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/recql/recql/engine/internal/exact"
)

// Side is the end of a text that Trim works on.
type Side string

// The sides, as SQL names them.
const (
	Leading  Side = "LEADING"
	Trailing Side = "TRAILING"
	Both     Side = "BOTH"
)

// Trim returns TRIM(side unwanted FROM text).
func Trim(ctx *sql.Context, side Side, unwanted, text sql.Expression) sql.Expression {
	args := []sql.Expression{exact.AsText(ctx, text), exact.AsText(ctx, unwanted)}
	return exact.Fold(ctx, &call{name: "TRIM_" + string(side), args: args, result: args[0].Type(ctx), eval: func(_ *sql.Context, values []any) (any, error) {
		text, unwanted := exact.String(values[0]), exact.String(values[1])
		for side != Trailing && unwanted != "" && strings.HasPrefix(text, unwanted) {
			text = text[len(unwanted):]
		}
		for side != Leading && unwanted != "" && strings.HasSuffix(text, unwanted) {
			text = text[:len(text)-len(unwanted)]
		}
		return text, nil
	}})
}

func trimBlanks(side Side) builder {
	return func(ctx *sql.Context, args []sql.Expression) (sql.Expression, error) {
		return Trim(ctx, side, exact.TextLiteral(" "), args[0]), nil
	}
}
