package exact

import (
	"fmt"
	"slices"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
)

// Runner executes the plans of a statement's subqueries.
type Runner interface {
	// Each calls visit for the rows of a plan until it returns false or an error.
	Each(ctx *sql.Context, plan sql.Node, visit func(sql.Row) (bool, error)) error
	// Hold accounts for memory that stays in use until the statement ends.
	Hold(bytes int64) error
}

// Query is the plan of a subquery. It is a function of its outer references, and runs once for
// each distinct set of their values.
type Query struct {
	Number int // within the statement
	Text   string
	Plan   sql.Node
	Runner Runner

	mu      sync.Mutex
	outer   sql.Row // while Plan runs
	answers map[string]any
}

// maxAnswers bounds the answers that a Query remembers.
const maxAnswers = 1 << 16

// answer returns what compute makes of the plan, for the values that args have in row.
func (q *Query) answer(ctx *sql.Context, args []sql.Expression, row sql.Row, compute func() (any, error)) (any, error) {
	outer, err := EvalAll(ctx, args, row)
	if err != nil {
		return nil, err
	}
	key := string(AppendKeys(nil, outer))
	q.mu.Lock()
	defer q.mu.Unlock()
	if answer, ok := q.answers[key]; ok {
		return answer, nil
	}
	q.outer = outer
	answer, err := compute()
	if _, isLarge := answer.(*valueList); err == nil && (!isLarge || len(args) == 0) {
		if q.answers == nil || len(q.answers) == maxAnswers {
			q.answers = map[string]any{}
		}
		q.answers[key] = answer
	}
	return answer, err
}

// EvalAll returns the values of several expressions.
func EvalAll(ctx *sql.Context, list []sql.Expression, row sql.Row) (sql.Row, error) {
	values := make(sql.Row, len(list))
	for i, e := range list {
		var err error
		if values[i], err = e.Eval(ctx, row); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// Outer stands, inside a subquery, for a value of the query around it.
type Outer struct {
	Bound
	Query  *Query
	Index  int
	Name   string
	Result sql.Type
}

// Eval implements sql.Expression.
func (o *Outer) Eval(*sql.Context, sql.Row) (any, error) { return o.Query.outer[o.Index], nil }

// IsNonDeterministic implements sql.NonDeterministicExpression: the value changes between runs of the plan.
func (*Outer) IsNonDeterministic() bool { return true }

// Type implements sql.Expression.
func (o *Outer) Type(*sql.Context) sql.Type { return o.Result }

func (o *Outer) String() string { return fmt.Sprintf("outer%d(%s)", o.Index+1, o.Name) }

// Children implements sql.Expression.
func (*Outer) Children() []sql.Expression { return nil }

// WithChildren implements sql.Expression.
func (o *Outer) WithChildren(*sql.Context, ...sql.Expression) (sql.Expression, error) { return o, nil }

// Subquery is the value of a query that has one column and at most one row.
type Subquery struct {
	Bound
	Query  *Query
	Args   []sql.Expression // the outer references
	Result sql.Type
}

// Eval implements sql.Expression.
func (s *Subquery) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	return s.Query.answer(ctx, s.Args, row, func() (value any, err error) {
		rows := 0
		err = s.Query.Runner.Each(ctx, s.Query.Plan, func(row sql.Row) (bool, error) {
			if rows++; rows > 1 {
				return false, Errorf(mysql.ERSubqueryNo1Row, "the subquery (%s) returns more than 1 row: use IN, an aggregate or LIMIT 1", s.Query.Text)
			}
			value = row[0]
			return true, nil
		})
		return value, err
	})
}

// Type implements sql.Expression.
func (s *Subquery) Type(*sql.Context) sql.Type { return s.Result }

func (s *Subquery) String() string {
	return fmt.Sprintf("subquery%d(%s)", s.Query.Number, Join(s.Args))
}

// Children implements sql.Expression.
func (s *Subquery) Children() []sql.Expression { return s.Args }

// WithChildren implements sql.Expression.
func (s *Subquery) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return &Subquery{Query: s.Query, Args: children, Result: s.Result}, nil
}

// InSubquery tests a value against the one column of a query, which is of its family.
type InSubquery struct {
	predicate
	Left  sql.Expression
	Query *Query
	Args  []sql.Expression // the outer references
}

type valueList struct {
	valueSet
	values []any
}

func (in *InSubquery) list(ctx *sql.Context, row sql.Row) (*valueList, error) {
	answer, err := in.Query.answer(ctx, in.Args, row, func() (any, error) {
		list := &valueList{}
		return list, in.Query.Runner.Each(ctx, in.Query.Plan, func(row sql.Row) (bool, error) {
			if !list.add(row[0]) || len(in.Args) > 0 {
				return true, nil
			}
			list.values = append(list.values, row[0])
			return true, in.Query.Runner.Hold(2 * RowSize(row))
		})
	})
	list, _ := answer.(*valueList)
	return list, err
}

// Values returns the distinct values of a query without Args, with nil for NULL.
// If there are none, the test is false even of NULL.
func (in *InSubquery) Values(ctx *sql.Context) ([]any, error) {
	list, err := in.list(ctx, nil)
	if err != nil {
		return nil, err
	}
	return list.values, nil
}

// Eval implements sql.Expression.
func (in *InSubquery) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := in.Left.Eval(ctx, row)
	if err != nil {
		return nil, err
	}
	list, err := in.list(ctx, row)
	if err != nil {
		return nil, err
	}
	return list.has(value), nil
}

func (in *InSubquery) String() string {
	return fmt.Sprintf("(%s IN subquery%d(%s))", in.Left, in.Query.Number, Join(in.Args))
}

// Children implements sql.Expression.
func (in *InSubquery) Children() []sql.Expression { return append(slices.Clip(in.Args), in.Left) }

// WithChildren implements sql.Expression.
func (in *InSubquery) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	last := len(children) - 1
	return &InSubquery{Left: children[last], Query: in.Query, Args: children[:last]}, nil
}

// ReadsOuter reports whether a node's own expressions have an outer reference.
func ReadsOuter(node sql.Node) bool {
	isOuter := func(e sql.Expression) bool {
		_, ok := e.(*Outer)
		return ok
	}
	holder, ok := node.(sql.Expressioner)
	return ok && slices.ContainsFunc(holder.Expressions(), func(e sql.Expression) bool { return e != nil && Contains(e, isOuter) })
}
