package engine

import (
	"errors"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/recql/recql/engine/internal/exact"
	"github.com/recql/recql/engine/internal/guard"
	"github.com/recql/recql/engine/internal/metadata"
	"github.com/recql/recql/engine/internal/spelling"
)

// Limits on the text of a statement. They are checked before it is parsed, so that its syntax
// tree is never deep enough to overflow a stack.
const (
	// MaxStatementBytes is the length of the longest statement.
	MaxStatementBytes = 16 << 20
	maxOperators      = 200_000
	maxParentheses    = 190
	maxItems          = 1_000_000
)

// parse reads one statement, refuses it unless it is read-only, and counts its ? marks.
func parse(ctx *sql.Context, text string) (statement sqlparser.Statement, marks int, err error) {
	if len(text) <= MaxStatementBytes {
		text = spelling.Retokenize(text)
	}
	if marks, err = measure(text); err != nil {
		return nil, 0, err
	}
	statement, err = parseAnySpelling(ctx, sql.RemoveSpaceAndDelimiter(text, ';'))
	if errors.Is(err, sqlparser.ErrEmpty) {
		return nil, 0, exact.Errorf(mysql.EREmptyQuery, "the statement is empty")
	}
	if err != nil {
		if refusal := guard.CheckUnparsed(text); refusal != nil {
			return nil, 0, refusal
		}
		message := syntaxMessage(err)
		if strings.Contains(strings.ToUpper(text), "WITH ROLLUP") {
			message += "\n  WITH ROLLUP is not supported; add the totals with UNION ALL"
		}
		return nil, 0, exact.Errorf(mysql.ERParseError, "%s", message)
	}
	return statement, marks, guard.Check(statement)
}

// syntaxMessage drops the RPC code that the parser puts first.
func syntaxMessage(err error) string {
	message := strings.TrimPrefix(err.Error(), "Code: INVALID_ARGUMENT\n")
	message, _, _ = strings.Cut(message, "\n\n")
	return strings.TrimSpace(message)
}

// parseAnySpelling also reads the spellings that MySQL's tools use and the parser lacks.
func parseAnySpelling(ctx *sql.Context, text string) (sqlparser.Statement, error) {
	options := sql.LoadSqlMode(ctx).ParserOptions()
	statement, err := parseAsWritten(ctx, text, options)
	if err == nil && !spelling.Misread(text) || text == "" {
		return statement, err
	}
	mended, names := spelling.Mend(text)
	if _, tooComplex := measure(mended); tooComplex == nil && mended != text {
		if statement, err = parseAsWritten(ctx, mended, options); err == nil {
			return statement, restoreNames(statement, names)
		}
	}
	if err == nil {
		return statement, nil
	}
	respelled := metadata.Respell(mended)
	if _, tooComplex := measure(respelled); tooComplex == nil && respelled != mended {
		if statement, stillFaulty := parseAsWritten(ctx, respelled, options); stillFaulty == nil {
			return statement, nil
		}
	}
	return nil, err
}

// parseAsWritten takes the parser's panics, as on an empty string that touches SELECT, for syntax errors.
func parseAsWritten(ctx *sql.Context, text string, options sqlparser.ParserOptions) (_ sqlparser.Statement, err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("syntax error; try a blank between each keyword and what follows it")
		}
	}()
	return sqlparser.ParseWithOptions(ctx, text, options)
}

// restoreNames has result columns named after their expressions as those were written.
func restoreNames(statement sqlparser.Statement, names *strings.Replacer) error {
	return sqlparser.Walk(func(node sqlparser.SQLNode) (bool, error) {
		if item, ok := node.(*sqlparser.AliasedExpr); ok {
			item.InputExpression = names.Replace(item.InputExpression)
		}
		return true, nil
	}, statement)
}

// measure checks a statement against the limits, and counts its ? marks.
func measure(text string) (marks int, err error) {
	if len(text) > MaxStatementBytes {
		return 0, tooComplex("is longer than %d MiB", MaxStatementBytes>>20)
	}
	tokens := sqlparser.NewStringTokenizer(text)
	operators, items, depth := 0, 0, 0
	for kind, token := tokens.Scan(); kind != 0 && tokens.Position <= len(text)+1; kind, token = tokens.Scan() {
		switch kind {
		case ',':
			items++
		case sqlparser.ID, sqlparser.STRING, sqlparser.INTEGRAL, sqlparser.FLOAT, sqlparser.HEXNUM, sqlparser.COMMENT:
		case sqlparser.VALUE_ARG:
			if len(token) > 0 && text[tokens.Position-2] == '?' {
				marks++
			}
		case '(':
			depth++
		case ')':
			depth--
		default:
			operators++
		}
		if depth > maxParentheses {
			return 0, tooComplex("nests parentheses more than %d deep", maxParentheses)
		}
		if items > maxItems {
			return 0, tooComplex("lists more than %d items", maxItems)
		}
		if operators > maxOperators {
			return 0, tooComplex("has more than %d operators and keywords", maxOperators)
		}
	}
	return marks, nil
}

func tooComplex(fault string, limit int) error {
	return exact.Errorf(mysql.ERParseError, "the statement "+fault+"\n  use IN (...) for a long chain of ORs, and put very many values in a file that you join to", limit)
}
