package tables

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"sort"
	"strings"

	"github.com/recql/recql/codec"
)

// truth is SQL's three values, ordered so that AND is the least and OR the greatest.
type truth uint8

const (
	isFalse truth = iota
	isUnknown
	isTrue
)

// verdict is the outcome of a predicate. When an invalid value left it unknown, culprit is that column.
type verdict struct {
	truth   truth
	culprit *Column
}

// predicate tests a row. It may use r.scratch, so only the goroutine that loads r calls it.
type predicate func(r *Rows, i int) verdict

// keeps reports whether row i belongs to a table that has a where.
// A record that an invalid value would drop is an error, as it may well belong.
func (t *Table) keeps(r *Rows, i int) (bool, error) {
	v := t.where(r, i)
	if v.culprit != nil {
		return false, fmt.Errorf("%w\n  so where cannot tell whether the record belongs to table %s;"+
			" to leave such records out, start where with: %s IS NOT NULL AND", v.culprit.Invalid(r, i), t.Name, v.culprit.Name)
	}
	return v.truth == isTrue, nil
}

func verdictOf(holds bool) verdict {
	if holds {
		return verdict{truth: isTrue}
	}
	return verdict{truth: isFalse}
}

// unknown is the verdict on a value that is NULL.
func (c *Column) unknown(status codec.Status) verdict {
	if status == codec.Invalid {
		return verdict{truth: isUnknown, culprit: c}
	}
	return verdict{truth: isUnknown}
}

// joined is AND when decisive is isFalse, and OR when it is isTrue.
func joined(terms []predicate, decisive truth) predicate {
	if len(terms) == 1 {
		return terms[0]
	}
	return func(r *Rows, i int) verdict {
		result := verdict{truth: isTrue - decisive}
		for _, term := range terms {
			v := term(r, i)
			if v.truth == decisive {
				return v
			}
			if v.truth == isUnknown && result.culprit == nil {
				result = v
			}
		}
		return result
	}
}

func negated(term predicate) predicate {
	return func(r *Rows, i int) verdict {
		v := term(r, i)
		v.truth = isTrue - v.truth
		return v
	}
}

// scratchText decodes a Text into memory that lasts until the next call.
func (c *Column) scratchText(r *Rows, i int) (text []byte, status codec.Status) {
	r.scratch, status = c.AppendText(r.scratch[:0], r, i)
	return r.scratch, status
}

func textTest(c *Column, test func(text []byte) bool) predicate {
	return func(r *Rows, i int) verdict {
		text, status := c.scratchText(r, i)
		if status != codec.Valid {
			return c.unknown(status)
		}
		return verdictOf(test(text))
	}
}

func isNull(c *Column) predicate {
	return func(r *Rows, i int) verdict {
		var status codec.Status
		if c.Type.Kind == Text {
			_, status = c.scratchText(r, i)
		} else {
			_, status = c.number(r, i)
		}
		return verdictOf(status != codec.Valid)
	}
}

// outcomes says whether a comparison holds when the value is below, equal to and above the literal.
type outcomes [3]bool

var comparisons = map[string]outcomes{
	"=": {false, true, false}, "==": {false, true, false}, "<>": {true, false, true}, "!=": {true, false, true},
	"<": {true, false, false}, "<=": {true, true, false}, ">": {false, false, true}, ">=": {false, true, true},
}

func compareText(c *Column, holds outcomes, literal []byte) predicate {
	return textTest(c, func(text []byte) bool { return holds[bytes.Compare(text, literal)+1] })
}

func compareBytes(c *Column, holds outcomes, literal []byte) predicate {
	return func(r *Rows, i int) verdict {
		raw, status := c.sources[0].bytes(r, i)
		if status != codec.Valid {
			return c.unknown(status)
		}
		return verdictOf(holds[bytes.Compare(raw, literal)+1])
	}
}

// operand is a column, or the bits of one that a mask selects.
type operand struct {
	column *Column
	masked bool
	mask   uint64
}

func (o *operand) number(r *Rows, i int) (number, codec.Status) {
	n, status := o.column.number(r, i)
	if !o.masked {
		return n, status
	}
	bits := uint64(n.digits) & o.mask
	if n.wide != nil {
		bits = n.wide.Uint64() & o.mask
	}
	if int64(bits) < 0 {
		return number{wide: new(big.Int).SetUint64(bits)}, status
	}
	return number{digits: int64(bits)}, status
}

func compareNumber(o operand, holds outcomes, literal numberLiteral) predicate {
	return func(r *Rows, i int) verdict {
		n, status := o.number(r, i)
		if status != codec.Valid {
			return o.column.unknown(status)
		}
		return verdictOf(holds[n.compare(&literal)+1])
	}
}

func textIn(c *Column, literals [][]byte) predicate {
	slices.SortFunc(literals, bytes.Compare)
	return textTest(c, func(text []byte) bool {
		_, found := slices.BinarySearchFunc(literals, text, bytes.Compare)
		return found
	})
}

func numberIn(o operand, literals []numberLiteral) predicate {
	slices.SortFunc(literals, func(a, b numberLiteral) int {
		return cmp.Or(a.floor.Cmp(b.floor), cmp.Compare(a.float, b.float))
	})
	if o.column.Type.Kind != Float {
		literals = slices.DeleteFunc(literals, func(l numberLiteral) bool { return l.inexact })
	}
	return func(r *Rows, i int) verdict {
		n, status := o.number(r, i)
		if status != codec.Valid {
			return o.column.unknown(status)
		}
		_, found := sort.Find(len(literals), func(at int) int { return n.compare(&literals[at]) })
		return verdictOf(found)
	}
}

// like tests text against a pattern in which % is any text, _ any character, and \ escapes the next.
func like(c *Column, pattern string) (predicate, error) {
	var expression strings.Builder
	escaped := false
	for _, r := range pattern {
		switch {
		case escaped || !strings.ContainsRune(`%_\`, r):
			expression.WriteString(regexp.QuoteMeta(string(r)))
		case r == '%':
			expression.WriteString(".*")
		case r == '_':
			expression.WriteString(".")
		}
		escaped = r == '\\' && !escaped
	}
	if escaped {
		expression.WriteString(`\\`)
	}
	matcher, err := regexp.Compile("(?s)^" + expression.String() + "$")
	if err != nil {
		return nil, errors.New("the LIKE pattern is too long")
	}
	return textTest(c, matcher.Match), nil
}
