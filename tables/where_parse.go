package tables

import (
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/recql/recql/internal/suggest"
)

// whereParser compiles this grammar, in which a subject is a column or "column & mask":
//
//	or   = and {OR and}
//	and  = not {AND not}
//	not  = NOT not | "(" or ")" | test
//	test = subject [comparison value | IS [NOT] NULL |
//	       [NOT] IN "(" value {"," value} ")" | [NOT] BETWEEN value AND value | [NOT] LIKE value]
type whereParser struct {
	columns map[string]*Column
	names   []string
	tokens  []token
	depth   int
}

type whereError struct {
	clause string
	cause  error
}

func (e *whereError) Error() string { return fmt.Sprintf("where %.200s: %v", e.clause, e.cause) }

// compileWhere returns a predicate that holds when all the clauses do, or nil when all are empty.
func compileWhere(columns []*Column, clauses ...string) (predicate, error) {
	var terms []predicate
	for _, clause := range clauses {
		if strings.TrimSpace(clause) == "" {
			continue
		}
		term, err := newWhereParser(columns).parse(clause)
		if err != nil {
			return nil, &whereError{clause: clause, cause: err}
		}
		terms = append(terms, term)
	}
	if terms == nil {
		return nil, nil
	}
	return joined(terms, isFalse), nil
}

func newWhereParser(columns []*Column) *whereParser {
	p := &whereParser{columns: make(map[string]*Column, len(columns)), names: columnNames(columns)}
	for _, c := range columns {
		p.columns[strings.ToUpper(c.Name)] = c
	}
	return p
}

func (p *whereParser) parse(clause string) (predicate, error) {
	if len(clause) > maxWhereLength {
		return nil, fmt.Errorf("it is longer than %d bytes", maxWhereLength)
	}
	var err error
	if p.tokens, err = splitTokens(clause); err != nil {
		return nil, err
	}
	term, err := p.parseOr()
	if err == nil && len(p.tokens) > 0 {
		err = fmt.Errorf("expected AND, OR or the end, not %s\n  put quotes around a value that holds a space", p.peek(0))
	}
	return term, err
}

func (p *whereParser) peek(ahead int) token {
	if ahead >= len(p.tokens) {
		return ""
	}
	return p.tokens[ahead]
}

func (p *whereParser) next() token {
	t := p.peek(0)
	p.tokens = p.tokens[min(1, len(p.tokens)):]
	return t
}

func (p *whereParser) accept(word string) bool {
	return p.peek(0).is(word) && p.next() != ""
}

func (p *whereParser) expect(word string) error {
	if !p.accept(word) {
		return fmt.Errorf("expected %s, not %s", word, p.peek(0))
	}
	return nil
}

func (p *whereParser) parseOr() (predicate, error) {
	return p.parseJoined("OR", isTrue, func() (predicate, error) { return p.parseJoined("AND", isFalse, p.parseNot) })
}

func (p *whereParser) parseJoined(word string, decisive truth, parseTerm func() (predicate, error)) (predicate, error) {
	var terms []predicate
	for more := true; more; more = p.accept(word) {
		term, err := parseTerm()
		if err != nil {
			return nil, err
		}
		terms = append(terms, term)
	}
	return joined(terms, decisive), nil
}

func (p *whereParser) parseNot() (predicate, error) {
	if p.depth++; p.depth > maxWhereDepth {
		return nil, fmt.Errorf("it is nested more than %d deep", maxWhereDepth)
	}
	defer func() { p.depth-- }()
	if p.accept("NOT") {
		term, err := p.parseNot()
		return negated(term), err
	}
	if isMaskInParentheses := p.peek(2).is("&") && p.peek(4).is(")"); isMaskInParentheses || !p.accept("(") {
		return p.parseTest()
	}
	term, err := p.parseOr()
	if err != nil {
		return nil, err
	}
	return term, p.expect(")")
}

func (p *whereParser) parseTest() (predicate, error) {
	subject, err := p.parseSubject()
	if err != nil {
		return nil, err
	}
	if holds, isComparison := comparisons[string(p.peek(0))]; isComparison {
		p.next()
		return p.parseComparison(subject, holds)
	}
	isNullTest := p.accept("IS")
	negate := p.accept("NOT")
	var term predicate
	switch {
	case isNullTest:
		term, err = isNull(subject.column), p.expect("NULL")
	case p.accept("IN"):
		term, err = p.parseIn(subject)
	case p.accept("BETWEEN"):
		term, err = p.parseBetween(subject)
	case p.accept("LIKE"):
		term, err = p.parseLike(subject.column)
	case negate || subject.column.Type.Kind != Integer:
		err = fmt.Errorf("expected a comparison, IN, BETWEEN, LIKE or IS after %s, not %s", subject.column.Name, p.peek(0))
	default:
		term = compareNumber(subject, comparisons["<>"], numberLiteral{floor: new(big.Int)})
	}
	if negate {
		term = negated(term)
	}
	return term, err
}

func (p *whereParser) parseSubject() (operand, error) {
	inParentheses := p.accept("(")
	name := p.next()
	if name.isSymbol() {
		return operand{}, fmt.Errorf("expected a field, not %s", name)
	}
	subject := operand{column: p.columns[strings.ToUpper(name.name())]}
	if subject.column == nil {
		return subject, fmt.Errorf("there is no field %s%s", name, suggest.Remedy(name.name(), p.names))
	}
	if subject.masked = p.accept("&"); subject.masked {
		mask, isNumber := p.next().rational()
		if subject.column.Type.Kind != Integer || !isNumber || !mask.IsInt() || !mask.Num().IsUint64() {
			return subject, errors.New("& needs an integer field and a mask, as in FLAGS & 0x80")
		}
		subject.mask = mask.Num().Uint64()
	}
	if inParentheses {
		return subject, p.expect(")")
	}
	return subject, nil
}

func (p *whereParser) parseValue() (token, error) {
	value := p.next()
	_, isQuoted := unquote(string(value))
	_, isBytes := parseHexLiteral(string(value))
	switch {
	case value.isSymbol():
		return "", fmt.Errorf("expected a value, not %s", value)
	case value.is("NULL"):
		return "", errors.New("nothing equals NULL\n  write IS NULL")
	case value.isHex() && !isBytes:
		return "", fmt.Errorf("%s needs two hex digits for each byte", value)
	case !isQuoted && (value[0] == '`' || p.columns[strings.ToUpper(value.name())] != nil):
		return "", fmt.Errorf("%s is a field, and a field is compared only with a value\n  if you mean that text, write '%[1]s'", value)
	}
	return value, nil
}

func (p *whereParser) parseComparison(subject operand, holds outcomes) (predicate, error) {
	value, err := p.parseValue()
	if err != nil {
		return nil, err
	}
	return subject.compare(holds, value)
}

func (o operand) compare(holds outcomes, value token) (predicate, error) {
	c := o.column
	if o.comparesBytes(value) {
		raw, _ := parseHexLiteral(string(value))
		if c.Field == nil || len(raw) != c.Field.Length {
			return nil, fmt.Errorf("%s is compared with stored bytes, so %s must be a stored field of length %d", value, c.Name, len(raw))
		}
		return compareBytes(c, holds, raw), nil
	}
	if c.Type.Kind == Text {
		return compareText(c, holds, []byte(value.text())), nil
	}
	literal, err := value.number(c)
	return compareNumber(o, holds, literal), err
}

// comparesBytes reports whether a value stands for stored bytes. For bits, X'80' is a number.
func (o operand) comparesBytes(value token) bool {
	field := o.column.Field
	isBits := o.masked || field != nil && field.Format.IsBinary() && field.Format.IsUnsigned() &&
		field.Scale == 0 && field.Date == ""
	return value.isHex() && !isBits
}

func (p *whereParser) parseBetween(subject operand) (predicate, error) {
	low, err := p.parseComparison(subject, comparisons[">="])
	if err == nil {
		err = p.expect("AND")
	}
	if err != nil {
		return nil, err
	}
	high, err := p.parseComparison(subject, comparisons["<="])
	return joined([]predicate{low, high}, isFalse), err
}

func (p *whereParser) parseLike(c *Column) (predicate, error) {
	pattern, err := p.parseValue()
	if err != nil {
		return nil, err
	}
	if c.Type.Kind != Text || pattern.isHex() {
		return nil, errors.New("LIKE needs a text field and a text pattern")
	}
	return like(c, pattern.text())
}

func (p *whereParser) parseIn(subject operand) (predicate, error) {
	if err := p.expect("("); err != nil {
		return nil, err
	}
	var list inList
	for more := true; more; more = p.accept(",") {
		value, err := p.parseValue()
		if err == nil {
			err = list.add(subject, value)
		}
		if err != nil {
			return nil, err
		}
	}
	return list.predicate(subject), p.expect(")")
}

// inList sorts the values of an IN by how they are compared, so that a long list is searched.
type inList struct {
	texts   [][]byte
	numbers []numberLiteral
	others  []predicate
}

func (l *inList) add(subject operand, value token) error {
	switch {
	case subject.comparesBytes(value):
		term, err := subject.compare(comparisons["="], value)
		l.others = append(l.others, term)
		return err
	case subject.column.Type.Kind == Text:
		l.texts = append(l.texts, []byte(value.text()))
		return nil
	default:
		literal, err := value.number(subject.column)
		l.numbers = append(l.numbers, literal)
		return err
	}
}

func (l *inList) predicate(subject operand) predicate {
	terms := l.others
	if l.texts != nil {
		terms = append(terms, textIn(subject.column, l.texts))
	}
	if l.numbers != nil {
		terms = append(terms, numberIn(subject, l.numbers))
	}
	return joined(terms, isTrue)
}
