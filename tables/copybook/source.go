package copybook

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/recql/recql/internal/textfile"
)

// The columns of fixed form: a sequence area, an indicator, the code, then a tag.
const (
	indicatorColumn = 7
	lastCodeColumn  = 72
	cardLength      = 80
)

func isComment(indicator rune) bool { return strings.ContainsRune("*/Dd$", indicator) }

func isIndicator(character rune) bool {
	return character == ' ' || character == '-' || isComment(character)
}

var (
	codeInMargin = regexp.MustCompile(`(?i)^\s*(\d\d?|COPY)\s`)
	freeForm     = regexp.MustCompile(`(?i)(>>\s*SOURCE|\$\s*SET\s+SOURCEFORMAT).*FREE`)
)

// isFixedForm reports whether the rows keep COBOL's margins. The sequence area may hold
// anything, so rows that have an entry after it are weighed against rows with code in it.
func isFixedForm(rows []string) bool {
	var numbered, marginless int
	for _, row := range rows {
		characters := textfile.Columns(row + strings.Repeat(" ", indicatorColumn))
		margin, indicator := string(characters[:indicatorColumn-1]), characters[indicatorColumn-1]
		sequence := strings.TrimSpace(margin)
		switch {
		case strings.ContainsAny(row, ">$") && freeForm.MatchString(row):
			return false
		case sequence != "" && indicator == ' ' && entryStart.MatchString(string(characters[indicatorColumn:])):
			numbered++
		case strings.HasPrefix(sequence, "*"):
		case strings.TrimSpace(row) == sequence:
			if entryStart.MatchString(sequence) || strings.HasSuffix(sequence, ".") {
				marginless++
			}
		case !isIndicator(indicator), codeInMargin.MatchString(margin + string(indicator)):
			marginless++
		}
	}
	return marginless == 0 || numbered > marginless
}

// splitRow returns a row's indicator, its code, and what lies beyond column 72.
func splitRow(row string, fixed bool) (indicator rune, code, beyond string) {
	if !fixed {
		return splitFreeRow(row)
	}
	characters := textfile.Columns(row)
	if len(characters) < indicatorColumn {
		return ' ', "", ""
	}
	end := min(len(characters), lastCodeColumn)
	indicator, code = characters[indicatorColumn-1], string(characters[indicatorColumn:end])
	starInMargin := strings.HasPrefix(strings.TrimSpace(string(characters[:indicatorColumn])), "*")
	if starInMargin && (indicator != ' ' || !entryStart.MatchString(code)) || starComment.MatchString(code) {
		indicator = '*'
	}
	return indicator, code, strings.TrimRightFunc(string(characters[end:]), unicode.IsSpace)
}

var (
	// starComment leaves alone a row that starts with a picture such as **,**9.99.
	starComment      = regexp.MustCompile(`^\s*\*(>|\**(\s|$)|\**[\pL=-]{2})`)
	freeContinuation = regexp.MustCompile(`^-[\s'"]`)
)

func splitFreeRow(row string) (indicator rune, code, beyond string) {
	trimmed := strings.TrimSpace(row)
	switch {
	case strings.HasPrefix(trimmed, "*"), strings.HasPrefix(trimmed, "/"), strings.HasPrefix(trimmed, "$SET"):
		return '*', "", ""
	case freeContinuation.MatchString(trimmed):
		return '-', trimmed[1:], ""
	}
	return ' ', row, ""
}

// dropTags cuts free-form rows at column 72 when each row of code ends in a tag beyond it.
func dropTags(rows []string) []string {
	cut := slices.Clone(rows)
	for i, row := range rows {
		if _, code, _ := splitFreeRow(row); strings.TrimSpace(code) == "" {
			continue
		}
		characters := []rune(strings.TrimRight(row, " "))
		if len(characters) <= lastCodeColumn || len(characters) > cardLength || characters[lastCodeColumn-1] != ' ' ||
			!isTag(string(characters[lastCodeColumn:])) {
			return rows
		}
		cut[i] = string(characters[:lastCodeColumn])
	}
	return cut
}

// isTag reports whether text beyond column 72 cannot be the end of a clause.
func isTag(beyond string) bool {
	words := strings.Fields(strings.ToUpper(beyond))
	return !strings.HasSuffix(beyond, ".") && !strings.ContainsAny(beyond, `()'"`) && !isKeyword(words[0])
}

// isCut reports whether the text beyond column 72 belongs to the code before it.
func isCut(code, beyond string) bool {
	if beyond == "" || strings.Contains(code, "*>") || strings.HasPrefix(strings.TrimSpace(beyond), "*>") {
		return false
	}
	touches := !strings.HasSuffix(code, " ") && beyond[0] != ' '
	finished := strings.HasSuffix(strings.TrimSpace(code), ".") || strings.TrimSpace(code) == ""
	switch {
	case storageClause.MatchString(beyond):
		return true
	case finished && !touches && strings.TrimSpace(code) != "":
		return false
	case !isTag(beyond):
		return true
	}
	return touches && !finished && utf8.RuneCountInString(beyond) != cardLength-lastCodeColumn
}

// sourceLine is a row of code joined with the rows that continue it.
type sourceLine struct {
	at   textfile.Position
	text []byte
	// quote is the mark that opened a literal which is still open.
	quote byte
	// shortBy is how many columns the last row lacks to reach column 72.
	shortBy int
}

// curlyQuotes undoes what a word processor does to a literal's marks.
var curlyQuotes = strings.NewReplacer("‘", "'", "’", "'", "“", `"`, "”", `"`)

var listingDirective = regexp.MustCompile(
	`(?i)^\s*((EJECT|SKIP[123]|TITLE\s+('.*'|".*"))\s*\.?\s*$|(CBL|PROCESS)\s+\w+[^.]*$|>>\s*SOURCE\b)`)

// sourceLines returns the code of a file, without margins, comments and listing directives.
func sourceLines(file string, raw []byte) ([]sourceLine, error) {
	rows := textfile.SourceRows(raw)
	fixed := isFixedForm(rows)
	if !fixed {
		rows = dropTags(rows)
	}
	var lines []sourceLine
	for i, row := range rows {
		at := textfile.Position{File: file, Line: i + 1}
		indicator, code, beyond := splitRow(row, fixed)
		if isComment(indicator) || listingDirective.MatchString(code) {
			continue
		}
		if !isIndicator(indicator) {
			return nil, at.Errorf("column 7 holds %q, where a blank, * or - belongs\n  start the code in column 8", indicator)
		}
		if isCut(code, beyond) {
			// How far a tab reaches is the editor's choice, so such a row has no column 72.
			if !strings.Contains(row, "\t") {
				return nil, at.Errorf("a clause is cut at column 72, beyond which COBOL reads nothing: %q\n"+
					"  move the end of the line to a new one", beyond)
			}
			code += beyond
		}
		if strings.TrimSpace(code) == "" {
			continue
		}
		if indicator != '-' || len(lines) == 0 {
			lines = append(lines, sourceLine{at: at})
		}
		line := &lines[len(lines)-1]
		if !strings.ContainsAny(code, `'"`) && line.quote == 0 {
			code = curlyQuotes.Replace(code)
		}
		line.add(code)
		if fixed {
			line.shortBy = max(0, lastCodeColumn-indicatorColumn-utf8.RuneCountInString(code))
		}
	}
	return lines, nil
}

// add appends a row's code, by COBOL's rules for continuation when it is not the first.
func (l *sourceLine) add(code string) {
	code = strings.TrimLeft(code, " \t")
	quoted := code != "" && (code[0] == '\'' || code[0] == '"')
	switch {
	case len(l.text) == 0:
	case l.quote != 0:
		l.text = append(l.text, strings.Repeat(" ", l.shortBy)...)
		code = strings.TrimPrefix(code, string(l.quote))
	case quoted && l.shortBy == 0 && l.text[len(l.text)-1] == code[0] && strings.HasPrefix(code[1:], code[:1]):
		// The row ended between the two marks that stand for one.
		code = code[1:]
	case quoted:
		l.text = append(l.text, ' ')
	default:
		l.text = bytes.TrimRight(l.text, " \t")
	}
	for i := range len(code) {
		switch {
		case l.quote == 0 && strings.HasPrefix(code[i:], "*>"):
			return
		case l.quote == 0 && (code[i] == '\'' || code[i] == '"'):
			l.quote = code[i]
		case l.quote == code[i]:
			l.quote = 0
		}
		l.text = append(l.text, code[i])
	}
}
