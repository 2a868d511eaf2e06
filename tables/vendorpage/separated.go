package vendorpage

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

// fewestCells is the number of cells in a row that has only the needed columns.
const fewestCells = 4

var ruleLine = regexp.MustCompile(`^[\s|:+=-]*$`)

// separatedRows reads a table that has a row to a line. A line that is no row goes on with the description above it.
func (t *table) separatedRows(lines []string) ([]row, error) {
	records, err := t.records(lines)
	if err != nil {
		return nil, err
	}
	var rows []row
	for _, record := range records {
		switch {
		case ruleLine.MatchString(strings.Join(record.cells, "")), slices.Equal(newTable("", record.cells).columns, t.columns):
		case t.isRow(record.cells):
			rows = append(rows, record)
		default:
			for _, text := range record.cells {
				if err := t.addText(rows, cell{text, record.line}); err != nil {
					return nil, err
				}
			}
		}
	}
	return rows, nil
}

// isRow reports whether the cells are meant as a row, sound or not.
func (t *table) isRow(cells []string) bool {
	if len(cells) < fewestCells {
		return false
	}
	filled := 0
	for i, text := range cells[:min(len(cells), len(t.columns))] {
		if c := t.columns[i]; c != descriptionColumn && tidy(text) != "" {
			// Prose has commas too, but it does not start with a single word and go on in others.
			if t.separator != "|" && t.separator != "\t" && c <= lengthColumn && strings.Contains(tidy(text), " ") {
				return false
			}
			filled++
		}
	}
	return filled > 1 || filled == 1 && validName.MatchString(tidy(cells[0]))
}

// records cuts the lines under the headings into cells.
func (t *table) records(lines []string) ([]row, error) {
	if t.separator == "," || t.separator == ";" || t.separator == "\t" && slices.ContainsFunc(lines[t.bodyLine:], quotedCell.MatchString) {
		return t.quotedRecords(lines)
	}
	var records []row
	for i := t.bodyLine; i < len(lines); i++ {
		records = append(records, row{cells: splitLine(lines[i], t.separator), line: i})
	}
	return records, nil
}

// quotedCell finds a cell that a spreadsheet has quoted, as opposed to one that starts with a quoted word.
var quotedCell = regexp.MustCompile(`(^|\t)"([^"]|"")*("\t|"?$)`)

func (t *table) quotedRecords(lines []string) ([]row, error) {
	reader := csv.NewReader(strings.NewReader(strings.Join(lines[t.bodyLine:], "\n")))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = rune(t.separator[0]), -1, true
	reader.TrimLeadingSpace = t.separator != "\t"
	var records []row
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return records, nil
		}
		if err != nil {
			return nil, t.at(t.bodyLine).Errorf("%w", err)
		}
		line, _ := reader.FieldPos(0)
		record := row{cells: cells, line: t.bodyLine + line - 1}
		if slices.ContainsFunc(cells, holdsRow) {
			return nil, t.at(record.line).Errorf("a cell holds the start of a row\n  check the quotes and the separators")
		}
		records = append(records, record)
	}
}
