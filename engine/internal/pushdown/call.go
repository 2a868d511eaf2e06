package pushdown

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/recql/recql/engine/internal/exact"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

// call has the row engine evaluate one expression on operands that the scan computes.
type call struct {
	ctx      *sql.Context
	operands []*scan.Expr
	boxers   []boxer
	body     sql.Expression
	row      sql.Row
}

func (s *scope) call(e sql.Expression, t tables.Type) *scan.Expr {
	c := &call{ctx: s.ctx}
	if c.body = c.withOperands(s, e); c.body == nil {
		return nil
	}
	return scan.Call(t, c.evaluate, c.operands...)
}

// withOperands returns e with each child that the scan can compute replaced by a column of the call's row.
func (c *call) withOperands(s *scope, e sql.Expression) sql.Expression {
	if variesByRow(e) {
		return nil
	}
	children := slices.Clone(e.Children())
	if len(children) == 0 {
		return e
	}
	for i, child := range children {
		if _, isConstant := exact.Constant(child); isConstant {
			continue
		}
		if operand := s.expression(child); operand != nil {
			children[i] = c.addOperand(e, child, operand)
		} else if children[i] = c.withOperands(s, child); children[i] == nil {
			return nil
		}
	}
	changed, err := e.WithChildren(c.ctx, children...)
	if err != nil {
		return nil
	}
	return changed
}

func (c *call) addOperand(parent, child sql.Expression, operand *scan.Expr) sql.Expression {
	if unit, ok := finestUnit(parent); ok && isDate(operand) {
		operand = scan.Truncate(operand, unit, operand.Type())
	}
	t := child.Type(c.ctx)
	c.operands, c.boxers = append(c.operands, operand), append(c.boxers, boxerFor(t))
	return expression.NewGetField(len(c.operands)-1, t, child.String(), true)
}

// variesByRow reports whether e itself must be evaluated once for each row, in order.
// An outer reference need not: it stays the same while its subquery's plan runs.
func variesByRow(e sql.Expression) bool {
	if _, isOuter := e.(*exact.Outer); isOuter {
		return false
	}
	volatile, ok := e.(sql.NonDeterministicExpression)
	return ok && volatile.IsNonDeterministic() || functionName(e) == "sleep"
}

func (c *call) evaluate(out *scan.Vector, operands []scan.Vector, at int) error {
	c.row = c.row[:0]
	for i := range operands {
		c.row = append(c.row, c.boxers[i].box(&operands[i], at))
	}
	value, err := c.body.Eval(c.ctx, c.row)
	if err = cmp.Or(c.ctx.Err(), err); err != nil {
		return err
	}
	return AddValue(c.ctx, out, value)
}

// isPointer reports whether an expression can be a map's key.
func isPointer(e sql.Expression) bool { return reflect.TypeOf(e).Kind() == reflect.Pointer }
