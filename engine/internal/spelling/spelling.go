// Package spelling rewrites the parts of MySQL's query syntax that the parser lacks into forms that it has.
package spelling

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/recql/recql/engine/script"
)

// The functions that stand for ANY (query) and ALL (query).
const (
	Any = "any row of"
	All = "all rows of"
)

var bitDigits = regexp.MustCompile(`^b[01]+$`)

var compoundUnit = regexp.MustCompile(`^(YEAR|DAY|HOUR|MINUTE|SECOND)_(MONTH|HOUR|MINUTE|SECOND|MICROSECOND)$`)

// Misread reports whether the text may parse without Mend, but with another meaning: the parser
// takes DATE '2024-03-09' for plain text, and N'text' and 0b101 for columns.
func Misread(text string) bool {
	for before := range strings.SplitSeq(strings.ToUpper(text), "'") {
		end := strings.TrimSpace(before)
		if strings.HasSuffix(end, "DATE") || strings.HasSuffix(end, "TIME") || strings.HasSuffix(end, "TIMESTAMP") || strings.HasSuffix(before, "N") {
			return true
		}
	}
	return strings.Contains(text, "0b")
}

// Mend returns the text respelled, and a replacer that gives the names in it their first spelling back.
func Mend(text string) (string, *strings.Replacer) {
	m := &mender{}
	for _, token := range script.Tokens(text) {
		if token.Kind != script.Comment {
			m.tokens = append(m.tokens, token)
		}
	}
	var mended strings.Builder
	copied := 0
	for m.at = range m.tokens {
		token := m.tokens[m.at]
		mended.WriteString(text[copied:token.Offset] + m.spell(token))
		copied = token.Offset + len(token.Source)
	}
	respelled := mended.String() + text[copied:]
	if m.sortsParentheses {
		// The parser takes ORDER BY and LIMIT only after a query that is not in parentheses.
		respelled = "SELECT * FROM " + respelled
	}
	return respelled, strings.NewReplacer(m.names...)
}

type mender struct {
	tokens []script.Token
	at     int
	// opened has the word before each parenthesis that is open, or "" for one that is no call.
	opened           []string
	names            []string
	closedOutermost  bool
	sortsParentheses bool
}

// word returns a token near the current one, in capitals.
func (m *mender) word(distance int) string {
	if at := m.at + distance; at >= 0 && at < len(m.tokens) {
		return strings.ToUpper(m.tokens[at].Source)
	}
	return ""
}

func (m *mender) spell(token script.Token) string {
	inside := ""
	if len(m.opened) > 0 {
		inside = m.opened[len(m.opened)-1]
	}
	switch word := m.word(0); {
	case word == "(":
		return m.open()
	case word == ")" && len(m.opened) > 0:
		return m.close(inside)
	case m.isQuantifier(0) && word == "ALL":
		return " `" + All + "`("
	case m.isQuantifier(0):
		return " `" + Any + "`("
	case word == "SELECT" && (inside == "SUBSTRING" || inside == "SUBSTR"):
		m.opened[len(m.opened)-1] = ""
	case word == "SELECT" && m.touchesNext(0):
		return token.Source + " "
	case (word == "FROM" || word == "FOR") && (inside == "SUBSTRING" || inside == "SUBSTR"):
		return ","
	case word == "FROM" && inside == "TRIM" && m.word(-2) == "(" && isOneOf(m.word(-1), "LEADING", "TRAILING", "BOTH"):
		return "' ' FROM"
	case word == "UNKNOWN" && (m.word(-1) == "IS" || m.word(-1) == "NOT" && m.word(-2) == "IS"):
		return "NULL"
	case isOneOf(word, "INT", "INTEGER") && inside == "CAST" && m.word(-1) == "AS":
		return "SIGNED"
	case word == "N" && m.touchesNext(0) && strings.HasPrefix(m.word(1), "'"), m.isBitLiteral(0):
		return ""
	case m.isBitLiteral(-1):
		return "b'" + token.Source[1:] + "'"
	case m.isTypedLiteral(0):
		return token.Source + "("
	case m.isTypedLiteral(-1):
		m.names = append(m.names, "( "+token.Source+")", " "+token.Source)
		return token.Source + ")"
	case strings.HasPrefix(word, "SQL_TSI_") && m.word(-1) == "(":
		return word[len("SQL_TSI_"):]
	case compoundUnit.MatchString(word) && m.word(-2) != "EXTRACT":
		return "`" + word + "`"
	case token.Kind == script.Word && needsQuotes(token.Source):
		m.names = append(m.names, "`"+token.Source+"`", token.Source)
		return "`" + token.Source + "`"
	}
	return token.Source
}

func (m *mender) touchesNext(distance int) bool {
	at := m.at + distance
	return at >= 0 && at+1 < len(m.tokens) && m.tokens[at].Offset+len(m.tokens[at].Source) == m.tokens[at+1].Offset
}

// isBitLiteral finds 0b101, which is two tokens.
func (m *mender) isBitLiteral(distance int) bool {
	return m.word(distance) == "0" && m.touchesNext(distance) && bitDigits.MatchString(m.tokens[m.at+distance+1].Source)
}

func (m *mender) isTypedLiteral(distance int) bool {
	return isOneOf(m.word(distance), "DATE", "TIME", "TIMESTAMP") && strings.HasPrefix(m.word(distance+1), "'") && m.word(distance-1) != "."
}

func (m *mender) isQuantifier(distance int) bool {
	return isOneOf(m.word(distance), "ANY", "SOME", "ALL") && m.word(distance+1) == "(" &&
		isOneOf(m.word(distance-1), "=", "<", ">", "<=", ">=", "<>", "!=")
}

func (m *mender) open() string {
	function := m.word(-1)
	if m.isQuantifier(-1) {
		function = Any
	}
	m.opened = append(m.opened, function)
	return "("
}

func (m *mender) close(function string) string {
	m.opened = m.opened[:len(m.opened)-1]
	if function == Any {
		return "))"
	}
	if len(m.opened) == 0 && !m.closedOutermost {
		m.closedOutermost = true
		if m.sortsParentheses = m.word(-m.at) == "(" && isOneOf(m.word(1), "ORDER", "LIMIT"); m.sortsParentheses {
			return ") AS `query`"
		}
	}
	return ")"
}

func isOneOf(word string, choices ...string) bool { return slices.Contains(choices, word) }

// needsQuotes reports whether a name has a $ or a letter beyond ASCII.
func needsQuotes(name string) bool {
	return !strings.ContainsAny(name[:1], "@`") && strings.ContainsFunc(name, func(r rune) bool { return r == '$' || r >= utf8.RuneSelf })
}
