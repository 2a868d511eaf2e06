package shell

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/recql/recql/cmd/recql/internal/format"
	"github.com/recql/recql/cmd/recql/internal/terminal"
	"github.com/recql/recql/engine/scan"
	"github.com/recql/recql/tables"
)

const (
	// chartRows is how much of a result is kept for a chart.
	chartRows    = 200
	chartWidth   = 80 // when there is no terminal
	shortestBars = 10
)

// eighths are the ends of bars, from none to seven eighths of a column.
var eighths = []string{"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"}

// keptResult is the beginning of a result, as text.
type keptResult struct {
	columns []format.Column
	rows    [][]string
	more    bool
}

func (s *Shell) keep(columns []format.Column) func(*scan.Batch) {
	s.last = &keptResult{columns: columns}
	return s.last.add
}

func (k *keptResult) add(batch *scan.Batch) {
	for row := range batch.Rows {
		if k.more = len(k.rows) == chartRows; k.more {
			return
		}
		cells := make([]string, len(batch.Columns))
		for i := range cells {
			cells[i] = "NULL"
			if vector := &batch.Columns[i]; !vector.IsNull(row) {
				cells[i] = string(vector.AppendText(nil, row))
			}
		}
		k.rows = append(k.rows, cells)
	}
}

func (s *Shell) lastColumns() (names []string) {
	if s.last != nil {
		for _, column := range s.last.columns {
			names = append(names, column.Name)
		}
	}
	return names
}

func (s *Shell) chart(_ context.Context, arguments []string) error {
	if s.last == nil || len(s.last.rows) == 0 {
		return errors.New("there are no rows to draw\n  first run a query that gives a label and a number")
	}
	labels, value, err := s.last.chooseColumns(arguments)
	if err != nil {
		return err
	}
	width := cmp.Or(terminal.Width(s.runner.Stdout), chartWidth)
	err = s.runner.Page(func(w io.Writer) error {
		_, err := io.WriteString(w, s.last.draw(labels, value, width, terminal.Color(s.runner.Stdout)))
		return err
	})
	if s.last.more {
		s.runner.Log.Note(fmt.Sprintf("the chart has only the first %d rows", chartRows))
	}
	return err
}

// chooseColumns takes the columns that are named. Otherwise the value is the first number
// after the first column, and the columns before it are the label.
func (k *keptResult) chooseColumns(names []string) (labels []int, value int, err error) {
	for _, name := range names {
		column, err := k.findColumn(name)
		if err != nil {
			return nil, 0, err
		}
		labels = append(labels, column)
	}
	if len(names) > 0 {
		labels, value = labels[:len(labels)-1], labels[len(labels)-1]
	} else {
		value = slices.IndexFunc(k.columns[1:], isNumber) + 1
	}
	if !isNumber(k.columns[value]) {
		return nil, 0, fmt.Errorf("%s is not a number\n  write .chart LABEL VALUE, with a column's name or position for each", k.columns[value].Name)
	}
	if len(labels) > 0 {
		return labels, value, nil
	}
	for column := 0; column < len(k.columns) && (len(labels) == 0 || column < value && !isNumber(k.columns[column])); column++ {
		if column != value {
			labels = append(labels, column)
		}
	}
	return labels, value, nil
}

func (k *keptResult) findColumn(name string) (int, error) {
	if column := slices.IndexFunc(k.columns, func(c format.Column) bool { return strings.EqualFold(c.Name, name) }); column >= 0 {
		return column, nil
	}
	if position, err := strconv.Atoi(name); err == nil && position >= 1 && position <= len(k.columns) {
		return position - 1, nil
	}
	return 0, fmt.Errorf("the last result has no column %s", name)
}

func isNumber(column format.Column) bool {
	return slices.Contains([]tables.Kind{tables.Integer, tables.Decimal, tables.Float}, column.Type.Kind)
}

// draw returns a heading and a line for each row. Negative bars grow to the left of zero.
func (k *keptResult) draw(labelColumns []int, valueColumn, width int, color bool) string {
	heading := make([]string, len(k.columns))
	for i, column := range k.columns {
		heading[i] = column.Name
	}
	rows := append([][]string{heading}, k.rows...)
	labels, labelWidth := joinCells(rows, labelColumns)
	figures, figureWidth := joinCells(rows, []int{valueColumn})
	labelWidth = min(labelWidth, width/3)
	room := max(width-labelWidth-figureWidth-len("  ")*2-1, shortestBars)

	values := make([]float64, len(rows))
	for i, row := range k.rows {
		// NULL is no number, and gets no bar.
		values[i+1], _ = strconv.ParseFloat(row[valueColumn], 64)
	}
	lowest, highest := slices.Min(values), slices.Max(values)
	scale := float64(room) / cmp.Or(highest-lowest, 1)

	var chart strings.Builder
	for i, value := range values {
		label := runewidth.FillRight(runewidth.Truncate(labels[i], labelWidth, "…"), labelWidth)
		line := label + "  " + runewidth.FillLeft(figures[i], figureWidth)
		if i == 0 {
			line = terminal.Bold.Paint(line, color)
		} else if value != 0 {
			line += "  " + bar(value*scale, -lowest*scale, color)
		}
		chart.WriteString(line + "\n")
	}
	return chart.String()
}

// bar draws length columns from the column of zero. Any value but zero leaves a mark.
func bar(length, zero float64, color bool) string {
	origin := int(math.Ceil(zero))
	if length < 0 {
		whole := min(max(int(math.Round(-length)), 1), origin)
		return strings.Repeat(" ", origin-whole) + terminal.Red.Paint(strings.Repeat("█", whole), color)
	}
	parts := max(int(math.Round(length*8)), 1)
	return strings.Repeat(" ", origin) + terminal.Cyan.Paint(strings.Repeat("█", parts/8)+eighths[parts%8], color)
}

// joinCells returns the given columns of each row as one text, and the widest text's width.
func joinCells(rows [][]string, columns []int) (texts []string, width int) {
	for _, row := range rows {
		var cells []string
		for _, column := range columns {
			cells = append(cells, format.Escape(row[column]))
		}
		text := strings.Join(cells, " ")
		texts, width = append(texts, text), max(width, runewidth.StringWidth(text))
	}
	return texts, width
}
