package vendorpage

import (
	"regexp"
	"slices"
	"strings"

	"github.com/recql/recql/internal/textfile"
)

// column is what a column of the table holds.
type column uint8

const (
	unknownColumn column = iota
	blankColumn
	nameColumn
	startColumn
	lengthColumn
	displayColumn
	typeColumn
	headerColumn
	descriptionColumn
)

var headings = map[string]column{
	"":           blankColumn,
	"field name": nameColumn, "fieldname": nameColumn, "field": nameColumn, "name": nameColumn,
	"start": startColumn, "start position": startColumn, "position": startColumn,
	"length": lengthColumn, "len": lengthColumn,
	"display": displayColumn, "display format": displayColumn, "mask": displayColumn,
	"type": typeColumn, "data type": typeColumn, "field type": typeColumn,
	"default column header": headerColumn, "default column heading": headerColumn, "default header": headerColumn,
	"column header": headerColumn, "column heading": headerColumn, "header": headerColumn,
	"description": descriptionColumn, "meaning": descriptionColumn,
}

var headingMarks = strings.NewReplacer("*", "", `"`, "", "_", " ")

func columnOf(heading string) column {
	return headings[strings.ToLower(tidy(headingMarks.Replace(heading)))]
}

// tidy leaves single blanks between words and none around them.
func tidy(text string) string { return strings.Join(strings.Fields(text), " ") }

// What may separate the cells of a row, besides one character.
const (
	lineBreaks  = "\n"
	brokenPipes = "|\n"
	alignment   = "  "
)

var wideGap = regexp.MustCompile(`[ \x{a0}]{2,}`)

// table is the place and form of a table in a page.
type table struct {
	path      string
	separator string
	headings  []string
	columns   []column
	// firstLine and bodyLine are the indexes of the line that starts the headings and of the one after them.
	firstLine, bodyLine int
}

func (t *table) at(lineIndex int) textfile.Position {
	return textfile.Position{File: t.path, Line: lineIndex + 1}
}

// findTable finds the first headings, and from them the form of the table.
func findTable(lines []string) (*table, bool) {
	for i, line := range lines {
		for _, separator := range []string{"|", "\t", ",", ";", alignment} {
			if t := newTable(separator, splitLine(line, separator)); t.hasNeededColumns() {
				t.firstLine, t.bodyLine = i, i+1
				return t, true
			}
		}
		if t := stackedHeadings(lines, i); t.hasNeededColumns() {
			return t, true
		}
	}
	return nil, false
}

func newTable(separator string, headings []string) *table {
	t := &table{separator: separator, headings: headings}
	for _, heading := range headings {
		t.columns = append(t.columns, columnOf(heading))
	}
	return t
}

func (t *table) hasNeededColumns() bool {
	return !slices.ContainsFunc([]column{nameColumn, startColumn, lengthColumn, typeColumn}, func(c column) bool {
		return !slices.Contains(t.columns, c)
	})
}

// stackedHeadings reads headings that come one to a line, from a given line on.
func stackedHeadings(lines []string, first int) *table {
	t := &table{separator: lineBreaks, firstLine: first}
	for i := first; i < len(lines); i++ {
		c := columnOf(strings.ReplaceAll(lines[i], "|", ""))
		if i == first && c != nameColumn || c == unknownColumn || slices.Contains(t.columns, c) {
			break
		}
		if strings.Contains(lines[i], "|") {
			t.separator = brokenPipes
		}
		if c != blankColumn {
			t.columns, t.bodyLine = append(t.columns, c), i+1
		}
	}
	return t
}

// splitLine cuts one line into cells, with no regard for quotes.
func splitLine(line, separator string) []string {
	switch separator {
	case alignment:
		return wideGap.Split(strings.TrimSpace(line), -1)
	case "|":
		const escapedPipe = "\x00"
		cells := strings.Split(strings.ReplaceAll(strings.TrimPrefix(strings.TrimSpace(line), "|"), `\|`, escapedPipe), "|")
		for i, text := range cells {
			cells[i] = strings.ReplaceAll(text, escapedPipe, "|")
		}
		return cells
	}
	return strings.Split(line, separator)
}

// changesValues finds the headings of other columns that it is not safe to ignore.
var changesValues = regexp.MustCompile(`(?i)dec|scale|precision|places|digits|sign|occur|repeat|pic|format|usage|factor`)

// rows returns the rows under the headings.
func (t *table) rows(lines []string) (rows []row, err error) {
	for i, heading := range t.headings {
		if t.columns[i] == unknownColumn && changesValues.MatchString(heading) {
			return nil, t.at(t.firstLine).Errorf("the column %q cannot be read, and may change values\n"+
				"  remove it; decimal places go in a Display mask such as 999.99", tidy(heading))
		}
	}
	switch t.separator {
	case lineBreaks:
		rows, err = t.groupCells(cellPerLine(lines, t.bodyLine))
	case brokenPipes:
		rows, err = t.groupCells(pipedCells(lines, t.bodyLine))
	default:
		rows, err = t.separatedRows(lines)
	}
	if err == nil && len(rows) == 0 {
		err = t.at(t.firstLine).Errorf("the table has headings but no rows")
	}
	return rows, err
}
