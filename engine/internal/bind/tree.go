package bind

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/recql/recql/engine/internal/exact"
)

func newField(index int, name string, t sql.Type) *expression.GetField {
	return expression.NewGetField(index, t, name, true)
}

func walk(e sql.Expression, visit func(sql.Expression)) {
	visit(e)
	for _, child := range e.Children() {
		walk(child, visit)
	}
}

func size(e sql.Expression) (count int) {
	walk(e, func(sql.Expression) { count++ })
	return count
}

func is[T sql.Expression](e sql.Expression) bool {
	_, ok := e.(T)
	return ok
}

// has reports whether one of the expressions holds one of type T.
func has[T sql.Expression](list ...sql.Expression) bool {
	return slices.ContainsFunc(list, func(e sql.Expression) bool { return exact.Contains(e, is[T]) })
}

// fieldsOf returns the positions of the columns that the expressions read.
func fieldsOf(list ...sql.Expression) (indexes []int) {
	for _, e := range list {
		walk(e, func(e sql.Expression) {
			if field, ok := e.(*expression.GetField); ok {
				indexes = append(indexes, field.Index())
			}
		})
	}
	return indexes
}

// replace rebuilds an expression from the top. Where with returns nil, it goes on to the operands.
func (b *binder) replace(e sql.Expression, with func(sql.Expression) sql.Expression) sql.Expression {
	if replacement := with(e); replacement != nil {
		return replacement
	}
	if children := e.Children(); len(children) > 0 {
		return must(e.WithChildren(b.ctx, b.replaceAll(children, with)...))
	}
	return e
}

func (b *binder) replaceAll(list []sql.Expression, with func(sql.Expression) sql.Expression) []sql.Expression {
	replaced := make([]sql.Expression, len(list))
	for i, e := range list {
		replaced[i] = b.replace(e, with)
	}
	return replaced
}

// columnList collects the distinct expressions that one step of a plan computes for the next.
type columnList struct {
	ctx         *sql.Context
	expressions []sql.Expression
	positions   map[string]int
	sizes       map[int]bool // spares find the fingerprint of most expressions
}

func (b *binder) newColumnList() *columnList {
	return &columnList{ctx: b.ctx, positions: map[string]int{}, sizes: map[int]bool{}}
}

func (l *columnList) find(e sql.Expression) (position int, found bool) {
	if l.sizes[size(e)] {
		position, found = l.positions[l.fingerprint(e)]
	}
	return position, found
}

// add returns the field that holds the expression's value in the next step.
func (l *columnList) add(e sql.Expression) *expression.GetField {
	position, found := l.find(e)
	if !found {
		position = l.append(e)
	}
	return newField(position, label(e), e.Type(l.ctx))
}

// append adds an expression even if the list has it.
func (l *columnList) append(e sql.Expression) (position int) {
	position = len(l.expressions)
	l.expressions, l.positions[l.fingerprint(e)], l.sizes[size(e)] = append(l.expressions, e), position, true
	return position
}

// fingerprint is the same for expressions that compute the same.
func (l *columnList) fingerprint(e sql.Expression) string {
	var text strings.Builder
	text.WriteString(e.String())
	walk(e, func(e sql.Expression) {
		switch e := e.(type) {
		case *expression.GetField:
			fmt.Fprintf(&text, "\x00%d", e.Index())
		case *expression.Literal, *exact.Cast:
			fmt.Fprintf(&text, "\x00%s", e.Type(l.ctx))
		default:
			fmt.Fprintf(&text, "\x00%T", e)
		}
	})
	return text.String()
}

// label names a computed column in EXPLAIN.
func label(e sql.Expression) string {
	const longest = 60
	text := []rune(e.String())
	if len(text) > longest {
		return string(text[:longest]) + "..."
	}
	return string(text)
}
