package metadata

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/recql/recql/engine/script"
)

// synonyms turn statements that tools send, and the parser does not know, into ones that it does.
var synonyms = []struct {
	pattern     *regexp.Regexp
	replacement string
}{
	{statementStart(`SHOW STORAGE ENGINES\b`), "SHOW ENGINES"},
	{statementStart(`SHOW SCHEMAS\b`), "SHOW DATABASES"},
	{statementStart(`SHOW MASTER STATUS\b`), "SHOW BINARY LOG STATUS"},
	{statementStart(`SHOW MASTER LOGS\b`), "SHOW BINARY LOGS"},
	{statementStart(`SHOW PACKAGE( BODY)? STATUS\b`), "SHOW PROCEDURE STATUS"},
	{statementStart(`SHOW LOCAL\b`), "SHOW SESSION"},
	{statementStart(`SHOW((?: FULL)? (?:COLUMNS|FIELDS)) IN\b`), "SHOW$1 FROM"},
	{statementStart(`(?:DESC|DESCRIBE) (\S+) ('[^']*');?$`), "SHOW COLUMNS FROM $1 LIKE $2"},
	{statementStart("(?:DESC|DESCRIBE) (\\S+) `?(\\w+)`?;?$"), "SHOW COLUMNS FROM $1 LIKE '$2'"},
	{statementStart(`SET OPTION\b`), "SET"},
	{statementStart(`DO \d+;?$`), doNothing},
	{statementStart(`START TRANSACTION [A-Z, ]+`), "START TRANSACTION"},
}

// statementStart compiles a pattern in which a blank stands for any white space.
func statementStart(pattern string) *regexp.Regexp {
	pattern = strings.NewReplacer(", ]", `,\s]`, " ", `\s+`).Replace(pattern)
	return regexp.MustCompile(`(?i)^` + pattern)
}

// forMariaDB starts a comment that only MariaDB 10 or later runs. The parser takes its version for five digits.
var forMariaDB = regexp.MustCompile(`^/\*!\d{6}`)

// doNothing stands for text that is all comments, which MySQL accepts.
const doNothing = "COMMIT"

// Respell is for text that did not parse. It returns the same statement in words that may.
func Respell(text string) string {
	var respelled strings.Builder
	copied := 0
	var previous script.Token
	for _, token := range script.Tokens(text) {
		if replacement, differs := respellToken(text[:token.Offset], previous, token); differs {
			respelled.WriteString(text[copied:token.Offset] + replacement)
			copied = token.Offset + len(token.Source)
		}
		previous = token
	}
	text = strings.TrimSpace(respelled.String() + text[copied:])
	for _, synonym := range synonyms {
		text = synonym.pattern.ReplaceAllString(text, synonym.replacement)
	}
	return cmp.Or(inlineODBCVariables(text), doNothing)
}

// escapes has the SQL for the first word of ODBC's {d '2024-03-09'} and the like, which drivers leave to the server.
var escapes = map[string]string{"d": "DATE", "t": "TIME", "ts": "TIMESTAMP", "fn": "", "oj": "", "escape": "ESCAPE"}

func respellToken(before string, previous, token script.Token) (replacement string, differs bool) {
	switch {
	case token.Kind == script.Comment:
		return " ", !strings.HasPrefix(token.Source, "/*!") || forMariaDB.MatchString(token.Source)
	case token.Source == "{", token.Source == "}":
		return " ", true
	case previous.Source == "{":
		replacement, differs = escapes[strings.ToLower(token.Source)]
		return replacement, differs
	case strings.HasSuffix(before, "@") && strings.ContainsAny(token.Source[:1], "`'\"") && token.Kind != script.Unclosed:
		return plainName(token.Source[1 : len(token.Source)-1]), true
	}
	return "", false
}

var notInNames = regexp.MustCompile(`\W`)

// plainName spells the quoted name of a user variable without quotes.
func plainName(quoted string) string {
	return notInNames.ReplaceAllStringFunc(quoted, func(character string) string { return fmt.Sprintf("_x%x_", character) })
}
