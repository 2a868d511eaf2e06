package pushdown

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/engine/internal/exact"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

// scope converts expressions over one input. Its methods return nil for what the scan cannot take.
type scope struct {
	ctx   *sql.Context
	types []tables.Type
	// first is the index that the plan gives the input's first column.
	first int
	// converted keeps the work linear where a failed attempt is followed by another.
	converted map[sql.Expression]*scan.Expr
}

func (c *converter) over(types []tables.Type) *scope {
	return &scope{ctx: c.ctx, types: types, converted: map[sql.Expression]*scan.Expr{}}
}

func (s *scope) expressions(list []sql.Expression) ([]*scan.Expr, bool) {
	exprs := make([]*scan.Expr, len(list))
	for i, e := range list {
		if exprs[i] = s.expression(e); exprs[i] == nil {
			return nil, false
		}
	}
	return exprs, true
}

func (s *scope) condition(e sql.Expression) *scan.Expr {
	if converted := s.expression(e); converted != nil && isExact(converted.Type()) {
		return converted
	}
	return nil
}

func isExact(t tables.Type) bool { return t.Kind == tables.Integer || t.Kind == tables.Decimal }

// expression prefers a kernel of the scan, and otherwise has the scan call the row engine.
func (s *scope) expression(e sql.Expression) *scan.Expr {
	if !isPointer(e) {
		return s.convert(e)
	}
	converted, done := s.converted[e]
	if !done {
		converted = s.convert(e)
		s.converted[e] = converted
	}
	return converted
}

func (s *scope) convert(e sql.Expression) *scan.Expr {
	switch e := e.(type) {
	case *expression.Alias:
		return s.expression(e.Child)
	case *expression.GetField:
		return scan.Column(e.Index()-s.first, s.types[e.Index()-s.first])
	case expression.Tuple, *expression.Interval:
		return nil // no value by itself: the expression around it makes the call
	}
	t, ok := TypeOf(e.Type(s.ctx))
	if !ok {
		return nil
	}
	if converted := s.kernel(e, t); converted != nil {
		return converted
	}
	return s.call(e, t)
}

func (s *scope) kernel(e sql.Expression, t tables.Type) *scan.Expr {
	switch e := e.(type) {
	case *expression.Literal:
		if value := scan.NewVector(t); add(&value, e.Val) {
			return scan.Constant(value, t)
		}
	case *expression.And:
		return s.connect(scan.And, e)
	case *expression.Or:
		return s.connect(scan.Or, e)
	case *expression.Not:
		return unary(scan.Not, s.condition(e.Child))
	case *expression.IsNull:
		return unary(scan.IsNull, s.expression(e.Child))
	case *exact.Compare:
		return s.compare(e)
	case *exact.In:
		return s.in(e.Left, func() ([]any, error) { return e.Values, nil })
	case *exact.InSubquery:
		if len(e.Args) == 0 {
			return s.in(e.Left, func() ([]any, error) { return e.Values(s.ctx) })
		}
	case *exact.Like:
		return s.like(e)
	case *exact.Arithmetic:
		return s.arithmetic(e, t)
	case *exact.Cast:
		return s.cast(e, t)
	case *exact.Case:
		return s.caseOf(e, t)
	case *exact.Coalesce:
		if operands, ok := s.allAs(e.Args, t); ok {
			return scan.Coalesce(t, operands...)
		}
	default:
		return s.function(e, t)
	}
	return nil
}

func unary(build func(*scan.Expr) *scan.Expr, operand *scan.Expr) *scan.Expr {
	if operand == nil {
		return nil
	}
	return build(operand)
}

func (s *scope) connect(build func(...*scan.Expr) *scan.Expr, e expression.BinaryExpression) *scan.Expr {
	if left, right := s.condition(e.Left()), s.condition(e.Right()); left != nil && right != nil {
		return build(left, right)
	}
	return nil
}

var outcomes = map[string]scan.Outcomes{
	"=": scan.Equal, "<>": scan.Less | scan.Greater, "<": scan.Less, "<=": scan.Less | scan.Equal,
	">": scan.Greater, ">=": scan.Greater | scan.Equal,
}

func (s *scope) compare(e *exact.Compare) *scan.Expr {
	left, right, ok := ofOneType(s.expression(e.Left), s.expression(e.Right))
	if !ok {
		return nil
	}
	if e.Op == "<=>" {
		equal := scan.Compare(scan.Equal, left, right)
		return scan.Coalesce(equal.Type(), equal, scan.And(scan.IsNull(left), scan.IsNull(right)))
	}
	return scan.Compare(outcomes[e.Op], left, right)
}

func ofOneType(left, right *scan.Expr) (a, b *scan.Expr, ok bool) {
	if left == nil || right == nil {
		return nil, nil, false
	}
	return scan.Comparable(left, right)
}

func (s *scope) in(left sql.Expression, values func() ([]any, error)) *scan.Expr {
	operand := s.expression(left)
	if operand == nil {
		return nil
	}
	return scan.In(operand, func() (scan.Vector, bool, error) {
		all, err := values()
		list := scan.NewVector(operand.Type())
		for _, value := range all {
			add(&list, value) // one that does not fit the operand's type cannot equal it
		}
		return list, len(all) == 0, err
	})
}

func (s *scope) like(e *exact.Like) *scan.Expr {
	operand := s.text(e.Left)
	value, _ := exact.Constant(e.Pattern)
	if pattern, ok := value.(string); ok && operand != nil {
		return scan.Like(operand, pattern, e.Escape)
	}
	return nil
}

func (s *scope) text(e sql.Expression) *scan.Expr {
	if converted := s.expression(e); converted != nil && isText(converted) {
		return converted
	}
	return nil
}

var operators = map[string]scan.Operator{
	"+": scan.Add, "-": scan.Subtract, "*": scan.Multiply, "/": scan.Divide, "DIV": scan.Divide, "%": scan.Remainder,
	"&": scan.BitAnd, "|": scan.BitOr, "^": scan.BitXor,
}

func (s *scope) arithmetic(e *exact.Arithmetic, t tables.Type) *scan.Expr {
	op, known := operators[e.Op]
	left, right := s.condition(e.Left), s.condition(e.Right)
	if !known || left == nil || right == nil || !isExact(t) {
		return nil
	}
	if op >= scan.BitAnd {
		// SQL reads a negative operand as 64 unsigned bits. That is the same only under an unsigned mask.
		leftUnsigned, rightUnsigned := isUnsigned(e.Left, left), isUnsigned(e.Right, right)
		areIntegers := left.Type().Kind == tables.Integer && right.Type().Kind == tables.Integer
		if same := leftUnsigned && rightUnsigned || op == scan.BitAnd && (leftUnsigned || rightUnsigned); !same || !areIntegers {
			return nil
		}
	}
	return scan.Arithmetic(op, left, right, t)
}

func isUnsigned(e sql.Expression, converted *scan.Expr) bool {
	value, _ := exact.Constant(e)
	n, isInt := exact.Int(value)
	return converted.Type().Unsigned || isInt && n >= 0
}

var roundings = [...]scan.Rounding{exact.HalfUp: scan.HalfUp, exact.Down: scan.Down, exact.Floor: scan.Floor, exact.Ceiling: scan.Ceiling}

func (s *scope) cast(e *exact.Cast, t tables.Type) *scan.Expr {
	operand := s.expression(e.Child)
	if operand == nil {
		return nil
	}
	from, _ := TypeOf(e.Child.Type(s.ctx))
	switch {
	case from.Kind == tables.DateTime && t.Kind == tables.Date:
		return scan.Truncate(operand, codec.Day, t)
	case t.Kind == tables.Text && (isExact(from) || isDate(operand)) && operand.Type().Scale == from.Scale:
		return scan.Print(operand, t)
	case isExact(t) && mayNotFit(from, t, e.Checked):
		return nil // the row engine has the error for that
	default:
		return scan.Cast(operand, t, roundings[e.Mode])
	}
}

func mayNotFit(from, to tables.Type, checked bool) bool {
	whole := from.Size - from.Scale
	if to.Scale < from.Scale {
		whole++ // rounding may carry
	}
	if to.Kind == tables.Decimal {
		return checked && whole > to.Size-to.Scale
	}
	return whole >= to.Size || to.Unsigned && !from.Unsigned
}

func (s *scope) caseOf(e *exact.Case, t tables.Type) *scan.Expr {
	var branches []scan.When
	for _, when := range e.Whens {
		branch := scan.When{Condition: s.condition(when.Condition), Value: s.as(when.Value, t)}
		if branch.Condition == nil || branch.Value == nil {
			return nil
		}
		branches = append(branches, branch)
	}
	if value, isConstant := exact.Constant(e.Else); !isConstant || value != nil {
		otherwise := s.as(e.Else, t)
		if otherwise == nil {
			return nil
		}
		branches = append(branches, scan.When{Value: otherwise})
	}
	return scan.Case(t, branches)
}

// as converts an expression whose values are known to be values of t.
func (s *scope) as(e sql.Expression, t tables.Type) *scan.Expr {
	return unary(func(converted *scan.Expr) *scan.Expr { return scan.Cast(converted, t, scan.HalfUp) }, s.expression(e))
}

func (s *scope) allAs(list []sql.Expression, t tables.Type) ([]*scan.Expr, bool) {
	exprs := make([]*scan.Expr, len(list))
	for i, e := range list {
		if exprs[i] = s.as(e, t); exprs[i] == nil {
			return nil, false
		}
	}
	return exprs, true
}
