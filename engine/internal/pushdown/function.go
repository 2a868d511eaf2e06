package pushdown

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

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
	operands, ok := s.expressions(arguments)
	switch {
	case !ok:
		return nil
	case name == "abs" && isExact(t):
		return unary(scan.Absolute, s.as(arguments[0], t))
	case (name == "greatest" || name == "least") && t.Kind != tables.Text && t.Kind != tables.Float:
		if operands, ok = s.allAs(arguments, t); ok {
			return scan.Extreme(t, name == "greatest", operands...)
		}
	case isDate(operands[0]):
		return dateFunction(e, operands, t)
	case isText(operands[0]):
		return textFunction(name, operands, arguments)
	}
	return nil
}

func isText(e *scan.Expr) bool { return e.Type().Kind == tables.Text }

func isDate(e *scan.Expr) bool {
	return e.Type().Kind == tables.Date || e.Type().Kind == tables.DateTime
}
