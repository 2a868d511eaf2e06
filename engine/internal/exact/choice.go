package exact

import (
	"fmt"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

// When is a branch of a Case.
type When struct{ Condition, Value sql.Expression }

// Case gives the value of the first branch whose condition holds. The branches have the family and scale of Result.
type Case struct {
	Bound
	Whens  []When
	Else   sql.Expression // never nil
	Result sql.Type
}

// NewCase returns CASE WHEN ... ELSE otherwise END.
func NewCase(ctx *sql.Context, whens []When, otherwise sql.Expression) sql.Expression {
	values := []sql.Expression{otherwise}
	for _, when := range whens {
		values = append(values, when.Value)
	}
	c := &Case{Result: CommonType(ctx, values...)}
	for _, when := range whens {
		c.Whens = append(c.Whens, When{AsTruth(ctx, when.Condition), Conform(ctx, when.Value, c.Result)})
	}
	c.Else = Conform(ctx, otherwise, c.Result)
	return Fold(ctx, c)
}

// Eval implements sql.Expression.
func (c *Case) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	for _, when := range c.Whens {
		if holds, err := Holds(ctx, when.Condition, row); err != nil {
			return nil, err
		} else if holds {
			return when.Value.Eval(ctx, row)
		}
	}
	return c.Else.Eval(ctx, row)
}

// Type implements sql.Expression.
func (c *Case) Type(*sql.Context) sql.Type { return c.Result }

func (c *Case) String() string {
	var whens strings.Builder
	for _, when := range c.Whens {
		fmt.Fprintf(&whens, "WHEN %s THEN %s ", when.Condition, when.Value)
	}
	return fmt.Sprintf("CASE %sELSE %s END", &whens, c.Else)
}

// Children implements sql.Expression.
func (c *Case) Children() []sql.Expression {
	children := make([]sql.Expression, 0, 2*len(c.Whens)+1)
	for _, when := range c.Whens {
		children = append(children, when.Condition, when.Value)
	}
	return append(children, c.Else)
}

// WithChildren implements sql.Expression.
func (c *Case) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	changed := &Case{Whens: make([]When, len(c.Whens)), Else: children[len(children)-1], Result: c.Result}
	for i := range changed.Whens {
		changed.Whens[i] = When{children[2*i], children[2*i+1]}
	}
	return changed, nil
}

// Coalesce gives the first argument that is not NULL. The arguments have the family and scale of Result.
type Coalesce struct {
	Bound
	Args   []sql.Expression
	Result sql.Type
}

// NewCoalesce returns COALESCE(args).
func NewCoalesce(ctx *sql.Context, args ...sql.Expression) sql.Expression {
	c := &Coalesce{Result: CommonType(ctx, args...)}
	for _, arg := range args {
		c.Args = append(c.Args, Conform(ctx, arg, c.Result))
	}
	return Fold(ctx, c)
}

// Eval implements sql.Expression.
func (c *Coalesce) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	for _, arg := range c.Args {
		if value, err := arg.Eval(ctx, row); value != nil || err != nil {
			return value, err
		}
	}
	return nil, nil
}

// Type implements sql.Expression.
func (c *Coalesce) Type(*sql.Context) sql.Type { return c.Result }

func (c *Coalesce) String() string { return "COALESCE(" + Join(c.Args) + ")" }

// Children implements sql.Expression.
func (c *Coalesce) Children() []sql.Expression { return c.Args }

// WithChildren implements sql.Expression.
func (c *Coalesce) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return &Coalesce{Args: children, Result: c.Result}, nil
}
