package copybook

import (
	"regexp"
	"strings"

	"github.com/recql/recql/tables"
)

var figuratives = map[string]string{
	"SPACE": "SPACES", "SPACES": "SPACES", "ZERO": "ZEROS", "ZEROS": "ZEROS", "ZEROES": "ZEROS",
	"LOW-VALUE": "LOW-VALUES", "LOW-VALUES": "LOW-VALUES", "NULL": "LOW-VALUES", "NULLS": "LOW-VALUES",
	"HIGH-VALUE": "HIGH-VALUES", "HIGH-VALUES": "HIGH-VALUES", "QUOTE": "QUOTES", "QUOTES": "QUOTES",
}

var (
	numberLiteral = regexp.MustCompile(`^[+-]?[.,]?\d[\d.,]*(E[+-]?\d+)?$`)
	quotedLiteral = regexp.MustCompile(`(?s)^(|X|NX|UX|[NGUZ])('.*'|".*")$`)
)

// literal takes a literal, and returns it in the one spelling that a layout uses.
func (p *parser) literal(it *item) (string, error) {
	repeated := ""
	if p.accept("ALL") {
		repeated = "ALL "
	}
	text := p.peek().text
	if rest, glued := strings.CutPrefix(text, "ALL"); glued && quotedLiteral.MatchString(rest) {
		repeated, text = "ALL ", rest
	}
	switch parts := quotedLiteral.FindStringSubmatch(text); {
	case figuratives[text] != "":
		text = figuratives[text]
	case numberLiteral.MatchString(text):
		text = strings.TrimPrefix(text, "+")
	case parts != nil && strings.HasSuffix(parts[1], "X"):
		text = repeated + "X'" + strings.ToUpper(unquote(parts[2])) + "'"
	case parts != nil:
		text = repeated + "'" + strings.ReplaceAll(unquote(parts[2]), "'", "''") + "'"
	default:
		return "", p.expected(it, "a literal or the period that ends the entry")
	}
	p.next()
	return text, nil
}

// ranges returns the values of a condition of it. A comma between digits is the decimal
// point if the copybook says so or the item has decimal places. Otherwise it separates values.
func (c condition) ranges(it *item) []tables.ValueRange {
	var ranges []tables.ValueRange
	for _, value := range c.values {
		from, through := it.splitNumbers(value[0]), it.splitNumbers(value[1])
		for _, number := range from {
			ranges = append(ranges, tables.ValueRange{From: number})
		}
		ranges[len(ranges)-1].Through = through[0]
		for _, number := range through[1:] {
			ranges = append(ranges, tables.ValueRange{From: number})
		}
	}
	return ranges
}

func (it *item) splitNumbers(literal string) []string {
	if !numberLiteral.MatchString(literal) {
		return []string{literal}
	}
	if strings.Count(literal, ",") == 1 && !strings.Contains(literal, ".") && (it.decimalComma || it.scale > 0) {
		return []string{strings.Replace(literal, ",", ".", 1)}
	}
	return strings.FieldsFunc(literal, func(character rune) bool { return character == ',' })
}
