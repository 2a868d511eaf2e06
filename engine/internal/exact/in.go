package exact

import (
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

// In tests a value against a list of constants of its family.
type In struct {
	predicate
	Left   sql.Expression
	Values []any // nil for NULL
	set    *valueSet
}

// NewIn returns left IN (list). Each item compares as it would with =.
func NewIn(ctx *sql.Context, left sql.Expression, list []sql.Expression) (sql.Expression, error) {
	var terms []sql.Expression
	var sets [Other + 1]*In
	for _, item := range list {
		a, b, err := Comparable(ctx, left, item)
		if err != nil {
			return nil, err
		}
		value, isConstant := Constant(b)
		if !isConstant {
			terms = append(terms, &Compare{Op: "=", Left: a, Right: b})
			continue
		}
		family := familyOf(ctx, a)
		if sets[family] == nil {
			sets[family] = &In{Left: a, set: &valueSet{}}
			terms = append(terms, sets[family])
		}
		sets[family].Values = append(sets[family].Values, value)
		sets[family].set.add(value)
	}
	return Any(terms), nil
}

// Eval implements sql.Expression.
func (in *In) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := in.Left.Eval(ctx, row)
	return in.set.has(value), err
}

// String shows the start of a long list, and a checksum that tells it from other lists.
func (in *In) String() string {
	const shown = 20
	var texts []string
	for _, value := range in.Values[:min(shown, len(in.Values))] {
		switch value := value.(type) {
		case nil:
			texts = append(texts, "NULL")
		case string:
			texts = append(texts, TextLiteral(value).String())
		default:
			texts = append(texts, String(value))
		}
	}
	if len(in.Values) > shown {
		texts = append(texts, fmt.Sprintf("%d more #%08x", len(in.Values)-shown, in.set.checksum))
	}
	return fmt.Sprintf("(%s IN (%s))", in.Left, strings.Join(texts, ", "))
}

// Children implements sql.Expression.
func (in *In) Children() []sql.Expression { return []sql.Expression{in.Left} }

// WithChildren implements sql.Expression.
func (in *In) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return &In{Left: children[0], Values: in.Values, set: in.set}, nil
}

// valueSet answers IN for values of one family.
type valueSet struct {
	keys     map[string]struct{}
	hasNull  bool
	checksum uint32
}

// add reports whether the value is new.
func (s *valueSet) add(value any) bool {
	if s.keys == nil {
		s.keys = map[string]struct{}{}
	}
	key, before := AppendKey(nil, value), len(s.keys)
	s.keys[string(key)] = struct{}{}
	s.checksum = crc32.Update(s.checksum, crc32.IEEETable, key)
	s.hasNull = s.hasNull || value == nil
	return len(s.keys) > before
}

// has returns true, false, or nil when a NULL leaves the answer unknown.
func (s *valueSet) has(value any) any {
	var buffer [64]byte
	_, found := s.keys[string(AppendKey(buffer[:0], value))]
	if len(s.keys) > 0 && value == nil || !found && s.hasNull {
		return nil
	}
	return found
}
