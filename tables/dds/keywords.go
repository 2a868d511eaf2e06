package dds

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// keywords maps each keyword to its parameters, with quoted ones unquoted and the others in upper case.
type keywords map[string][]string

func (k keywords) has(name string) bool {
	_, found := k[name]
	return found
}

func (k keywords) first(name string) string {
	if len(k[name]) == 0 {
		return ""
	}
	return k[name][0]
}

// knownKeywords are those of physical files, and the two that mark a logical file.
// Any other is refused, since a misspelt VARLEN would move every later field.
var knownKeywords = strings.Fields(`ABSVAL ALIAS ALTSEQ ALWNULL CCSID CHECK CHKMSGID CMP COLHDG COMP DATFMT DATSEP
	DESCEND DFT DIGIT EDTCDE EDTWRD FCFO FIFO FLTPCN FORMAT JFILE LIFO NOALTSEQ PFILE RANGE REF REFFLD REFSHIFT SIGNED
	TEXT TIMFMT TIMSEP UNIQUE UNSIGNED VALUES VARLEN ZONE`)

var (
	keywordSyntax   = regexp.MustCompile(`^(\w+)(?: *\(((?:'[^']*'|[^'()])*)\))? *`)
	parameterSyntax = regexp.MustCompile(`(?:'[^']*')+|[^' ]+`)
)

func parseKeywords(text string) (keywords, error) {
	parsed := keywords{}
	for text = strings.TrimSpace(text); text != ""; {
		parts := keywordSyntax.FindStringSubmatch(text)
		if parts == nil {
			return nil, fmt.Errorf("cannot read the keywords from %q on\n  close each by column 80, or continue it with + or -", text)
		}
		name := strings.ToUpper(parts[1])
		if !slices.Contains(knownKeywords, name) {
			return nil, fmt.Errorf("%s is not a keyword of physical files", name)
		}
		parsed[name] = nil
		for _, parameter := range parameterSyntax.FindAllString(parts[2], -1) {
			if parameter[0] == '\'' {
				parameter = strings.ReplaceAll(parameter[1:len(parameter)-1], "''", "'")
			} else {
				parameter = strings.ToUpper(parameter)
			}
			parsed[name] = append(parsed[name], parameter)
		}
		text = text[len(parts[0]):]
	}
	return parsed, nil
}
