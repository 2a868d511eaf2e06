package spelling

import (
	"strings"

	"github.com/recql/recql/engine/script"
)

const noBreakSpace = "\u00A0"

// keptEscapes doubles the backslashes that MySQL keeps in a string, for LIKE to see.
var keptEscapes = strings.NewReplacer(`\\`, `\\`, `\%`, `\\%`, `\_`, `\\_`)

// Retokenize respells what the parser would cut into other tokens than MySQL does: it takes a--1
// and a//2 for comments, drops the backslash of '\_', and knows no no-break space.
func Retokenize(text string) string {
	if !strings.Contains(text, "--") && !strings.Contains(text, "//") && !strings.Contains(text, `\`) && !strings.Contains(text, noBreakSpace) {
		return text
	}
	var respelled strings.Builder
	copied := 0
	for _, token := range script.Tokens(text) {
		respelled.WriteString(strings.ReplaceAll(text[copied:token.Offset], noBreakSpace, " "))
		copied = token.Offset + len(token.Source)
		switch source := token.Source; {
		case token.Kind == script.Text:
			respelled.WriteString(keptEscapes.Replace(source))
		case (source == "-" || source == "/") && strings.HasPrefix(text[copied:], source):
			respelled.WriteString(source + " ")
		default:
			respelled.WriteString(source)
		}
	}
	return respelled.String()
}
