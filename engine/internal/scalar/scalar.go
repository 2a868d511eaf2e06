// Package scalar builds calls of scalar functions. Most are go-mysql-server's, with their arguments
// first converted to what the function expects. The ones written here are those that it lacks,
// computes with floats, counts in bytes or types wrongly.
package scalar

import (
	"encoding/hex"
	"math"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/recql/recql/engine/internal/exact"
)

const (
	errorNoSuchFunction = 1305
	errorArgumentCount  = 1582
)

// signature has a letter for each parameter: t text, i integer, n any number, f DOUBLE, d date,
// ? anything. Those after a space are optional, and a final * repeats the last.
type signature string

// builder makes a call of arguments that match the function's signature.
type builder func(ctx *sql.Context, args []sql.Expression) (sql.Expression, error)

type definition struct {
	signature signature
	build     builder // nil for a function of the library
}

func find(name string) (definition, bool) {
	for _, table := range []map[string]definition{choiceFunctions, numberFunctions, textFunctions, dateFunctions, clockFunctions} {
		if found, ok := table[name]; ok {
			return found, true
		}
	}
	return definition{}, false
}

// New returns a call of the function with that lower-case name.
func New(ctx *sql.Context, library sql.FunctionProvider, name string, args []sql.Expression) (sql.Expression, error) {
	found, known := find(name)
	if !known {
		found.signature = " ?*"
	}
	args, ok := found.signature.convert(ctx, args)
	if !ok {
		return nil, exact.Errorf(errorArgumentCount, "%s cannot take %d arguments", strings.ToUpper(name), len(args))
	}
	if found.build == nil {
		return fromLibrary(ctx, library, name, args)
	}
	e, err := found.build(ctx, args)
	if own, ok := e.(*call); ok && own.name == "" {
		own.name = strings.ToUpper(name)
		return exact.Fold(ctx, own), nil
	}
	return e, err
}

func (s signature) convert(ctx *sql.Context, args []sql.Expression) ([]sql.Expression, bool) {
	letters, repeats := strings.CutSuffix(string(s), "*")
	required, optional, _ := strings.Cut(letters, " ")
	if letters = required + optional; len(args) < len(required) || len(args) > len(letters) && !repeats {
		return args, false
	}
	converted := slices.Clone(args)
	for i, arg := range args {
		switch letters[min(i, len(letters)-1)] {
		case 't':
			converted[i] = exact.AsText(ctx, arg)
		case 'i':
			converted[i] = exact.AsInteger(ctx, arg)
		case 'n':
			converted[i] = exact.AsNumber(ctx, arg)
		case 'f':
			converted[i] = exact.Convert(ctx, exact.AsNumber(ctx, arg), types.Float64)
		case 'd':
			converted[i] = exact.AsDate(ctx, arg)
		}
	}
	return converted, true
}

// changing names the library's functions that must run for each row, although their arguments are constants.
var changing = []string{"rand", "uuid", "uuid_short", "sysdate", "random_bytes"}

func fromLibrary(ctx *sql.Context, library sql.FunctionProvider, name string, args []sql.Expression) (sql.Expression, error) {
	function, ok := library.Function(ctx, "", name)
	if !ok {
		return nil, exact.Errorf(errorNoSuchFunction, "there is no function %s", strings.ToUpper(name))
	}
	e, err := function.NewInstance(ctx, args)
	if err != nil {
		return nil, err
	}
	if _, isAggregate := e.(sql.WindowAdaptableExpression); isAggregate {
		return nil, exact.Errorf(mysql.ERNotSupportedYet, "%s is not supported here", strings.ToUpper(name))
	}
	if slices.Contains(changing, name) {
		return &call{name: "EACH", args: []sql.Expression{e}, result: e.Type(ctx), volatile: true, eval: first}, nil
	}
	if t := e.Type(ctx); exact.FamilyOf(t) == exact.Date {
		if name == "convert_tz" {
			t = exact.DateTimeType(exact.Scale(args[0].Type(ctx)))
		}
		e = &exact.Cast{Child: e, To: t} // some give text, or more of a second than they declare
	}
	if slices.ContainsFunc(args, func(arg sql.Expression) bool { _, ok := exact.Constant(arg); return !ok }) {
		return e, nil
	}
	// NOW() and its like keep one value for the statement.
	if value, err := e.Eval(ctx, nil); err == nil {
		return expression.NewLiteral(value, e.Type(ctx)), nil
	}
	return e, nil
}

func first(_ *sql.Context, values []any) (any, error) { return values[0], nil }

// call is a function that is written in this package. It is NULL if an argument is, unless it takesNull.
type call struct {
	exact.Bound
	name                string
	args                []sql.Expression
	result              sql.Type
	eval                func(ctx *sql.Context, values []any) (any, error)
	takesNull, volatile bool
	step                interval
}

// simple defines a function that cannot fail and always has the same type.
func simple(s signature, result sql.Type, eval func(values []any) any) definition {
	return fallible(s, result, func(values []any) (any, error) { return eval(values), nil })
}

func fallible(s signature, result sql.Type, eval func(values []any) (any, error)) definition {
	return definition{s, func(_ *sql.Context, args []sql.Expression) (sql.Expression, error) {
		return &call{args: args, result: result, eval: func(_ *sql.Context, values []any) (any, error) { return eval(values) }}, nil
	}}
}

func (c *call) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	values, err := exact.EvalAll(ctx, c.args, row)
	if err != nil || !c.takesNull && slices.Contains(values, nil) {
		return nil, err
	}
	return c.eval(ctx, values)
}

func (c *call) FunctionName() string { return c.name }

func (c *call) IsNonDeterministic() bool { return c.volatile }

func (c *call) Type(*sql.Context) sql.Type { return c.result }

func (c *call) String() string { return c.name + "(" + exact.Join(c.args) + ")" }

func (c *call) Children() []sql.Expression { return c.args }

func (c *call) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	changed := *c
	changed.args = children
	return &changed, nil
}

// RowKey returns text that is the same for equal rows, or NULL if a column is.
func RowKey(columns []sql.Expression) sql.Expression {
	return &call{name: "ROW", args: columns, result: types.LongText, eval: func(_ *sql.Context, values []any) (any, error) {
		return hex.EncodeToString(exact.AppendKeys(nil, values)), nil
	}}
}

// integer returns an argument of the kind i. One above the range of an int64 counts as the largest.
func integer(value any) int64 {
	if n, ok := exact.Int(value); ok {
		return n
	}
	return math.MaxInt64
}
