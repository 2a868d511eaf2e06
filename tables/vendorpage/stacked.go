package vendorpage

import (
	"slices"
	"strings"
)

// cell is text and the index of the line on which it starts.
type cell struct {
	text string
	line int
}

// cellPerLine takes each line as a cell. Blank lines lie between cells, and a browser
// gives an empty cell as a no-break space.
func cellPerLine(lines []string, first int) []cell {
	var cells []cell
	for i := first; i < len(lines); i++ {
		if text := tidy(lines[i]); text != "" || strings.Contains(lines[i], "\u00a0") {
			cells = append(cells, cell{text, i})
		}
	}
	return cells
}

// pipedCells cuts at pipes, wherever the lines break.
func pipedCells(lines []string, first int) []cell {
	var cells []cell
	line := first
	for text := range strings.SplitSeq(strings.Join(lines[first:], "\n"), "|") {
		trimmed := strings.TrimSpace(text)
		if trimmed == "" || !ruleLine.MatchString(trimmed) || len(trimmed) == 1 {
			before, _, _ := strings.Cut(text, trimmed)
			cells = append(cells, cell{trimmed, line + strings.Count(before, "\n")})
		}
		line += strings.Count(text, "\n")
	}
	return cells
}

// startsRow reports whether the cells start with a name and two numbers.
func startsRow(cells []cell) bool {
	return len(cells) > 2 && cells[0].text != "" && !isNumber(cells[0].text) && isNumber(cells[1].text) && isNumber(cells[2].text)
}

// groupCells finds the rows in a run of cells that does not mark them.
func (t *table) groupCells(cells []cell) ([]row, error) {
	var rows []row
	for len(cells) > 0 {
		length := 1
		switch {
		case startsRow(cells):
			r := t.takeRow(cells)
			rows, length = append(rows, r), len(r.cells)
		case t.startsWithHeadings(cells):
			length = len(t.columns)
		default:
			if err := t.addText(rows, cells[0]); err != nil {
				return nil, err
			}
		}
		cells = cells[length:]
	}
	return rows, nil
}

// takeRow takes a cell for each column, or fewer where empty ones were dropped.
func (t *table) takeRow(cells []cell) row {
	r := row{line: cells[0].line}
	for i := 0; i < len(cells) && (i == 0 || !startsRow(cells[i:])); i++ {
		if len(withDisplay(r.cells, t.columns)) == len(t.columns) {
			break
		}
		r.cells = append(r.cells, cells[i].text)
	}
	return r
}

func (t *table) startsWithHeadings(cells []cell) bool {
	return len(cells) >= len(t.columns) && slices.EqualFunc(cells[:len(t.columns)], t.columns, func(c cell, want column) bool {
		return columnOf(c.text) == want
	})
}
