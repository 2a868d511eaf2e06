package script

import (
	"strings"

	"github.com/xwb1989/sqlparser"
)

// Kind is the lexical class of a Token.
type Kind uint8

// The kinds of token.
const (
	Symbol   Kind = iota // an operator, a punctuation mark or a stray byte
	Word                 // a keyword or a name, with its backquotes if it has them
	Number               // decimal or hexadecimal
	Text                 // a quoted string
	Variable             // :name
	Comment              // with its line end, if that ends it
	Unclosed             // a string, quoted name or comment that runs to the end of the input
)

// noBreakSpace counts as white space, since SQL that is copied from a web page has it.
const noBreakSpace = "\u00A0"

// Token is a piece of SQL text.
type Token struct {
	Kind   Kind
	Offset int // in bytes
	Source string
}

func (t Token) end() int { return t.Offset + len(t.Source) }

// Tokens cuts SQL into tokens. Only white space lies between them.
func Tokens(sql string) []Token {
	var tokens []Token
	lexer := newLexer(sql)
	for token, ok := lexer.next(); ok; token, ok = lexer.next() {
		tokens = append(tokens, token)
	}
	return tokens
}

// lexer adds positions to sqlparser's tokenizer.
type lexer struct {
	source    string
	masked    string
	tokenizer *sqlparser.Tokenizer
	base      int // where the tokenizer started
	offset    int // the end of the last token
}

func newLexer(source string) *lexer {
	l := &lexer{source: source, masked: mask(source)}
	l.seek(0)
	return l
}

// mask returns text of the same length without what the tokenizer gets wrong. It knows
// no $ or non-ASCII letters in names, loses track of quotes after @@ and in a faulty
// X'..' literal, takes /*! comments apart, and takes // and every -- for a comment.
func mask(source string) string {
	masked := []byte(strings.ReplaceAll(source, noBreakSpace, "  "))
	for i, b := range masked {
		switch {
		case b >= 0x80, b == '$', b == '@':
			masked[i] = '_'
		case b == 0:
			masked[i] = '~'
		case b == '!' && strings.HasSuffix(source[:i], "/*"):
			masked[i] = '~'
		case b == '\'' && i > 0 && strings.IndexByte("xXbB", source[i-1]) >= 0:
			masked[i-1] = '_'
		case b == '/' && strings.HasPrefix(source[i:], "//") && !strings.HasSuffix(source[:i], "*"):
			masked[i] = '+'
		case b == '-' && isDoubleMinus(source[:i], source[i:]):
			masked[i] = '+'
		}
	}
	return string(masked)
}

// isDoubleMinus reports whether rest starts with two minus signs, as in a--1. MySQL says so unless
// a blank follows; recql also lets --words be a comment where no one would mean arithmetic.
func isDoubleMinus(before, rest string) bool {
	if len(rest) < 3 || rest[1] != '-' || rest[2] <= ' ' || rest[2] == '-' {
		return false
	}
	line := strings.TrimRight(before, " \t")
	if line == "" || strings.IndexByte("\r\n;-", line[len(line)-1]) >= 0 || strings.HasSuffix(line, "*/") {
		return false
	}
	return len(line) == len(before) && !strings.HasSuffix(line, ",") || strings.IndexByte("0123456789.(:?@", rest[2]) >= 0
}

func (l *lexer) seek(offset int) {
	l.tokenizer = sqlparser.NewTokenizer(strings.NewReader(l.masked[offset:]))
	l.base, l.offset = offset, offset
}

func (l *lexer) next() (Token, bool) {
	id, _ := l.tokenizer.Scan()
	if id == 0 {
		return Token{}, false
	}
	// The tokenizer has read one byte ahead.
	end := l.base + l.tokenizer.Position - 1
	masked := strings.TrimLeft(l.masked[l.offset:end], " \t\r\n")
	l.offset = end
	start := end - len(masked)
	return Token{Kind: kindOf(id, masked), Offset: start, Source: l.source[start:end]}, true
}

func kindOf(id int, masked string) Kind {
	first := masked[0]
	switch {
	case id == sqlparser.COMMENT:
		return Comment
	case id == sqlparser.STRING:
		return Text
	case id == sqlparser.VALUE_ARG && first == ':':
		return Variable
	case id == sqlparser.LEX_ERROR && masked != "``" && strings.IndexByte("'\"`/", first) >= 0:
		return Unclosed
	case id == sqlparser.INTEGRAL, id == sqlparser.FLOAT, id == sqlparser.HEXNUM:
		return Number
	case first == '`', first == '_', 'a' <= first && first <= 'z', 'A' <= first && first <= 'Z':
		return Word
	}
	return Symbol
}
