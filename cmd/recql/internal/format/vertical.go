package format

import (
	"fmt"
	"io"
	"strings"

	"github.com/recql/recql/engine/scan"
)

// vertical writes a line per value, like the mysql client's \G. It never cuts.
type vertical struct {
	output
	palette
	names     []cell
	nameWidth int
	rows      int64
}

func newVertical(w io.Writer, o Options) Writer {
	return &vertical{output: output{w: w}, palette: newPalette(o)}
}

func (v *vertical) Begin(title string, columns []Column) error {
	v.buffer = v.appendTitle(v.buffer, title)
	for _, column := range columns {
		name := newCell([]byte(column.Name))
		v.names, v.nameWidth = append(v.names, name), max(v.nameWidth, name.width)
	}
	return nil
}

func (v *vertical) Write(batch *scan.Batch) error {
	stars := strings.Repeat("*", 27)
	for row := range batch.Rows {
		v.rows++
		v.buffer = append(v.faint.append(v.buffer, fmt.Sprintf("%s %d. row %s", stars, v.rows, stars)), '\n')
		for i, name := range v.names {
			value := cellAt(&batch.Columns[i], row)
			v.buffer = append(v.heading.appendPadded(v.buffer, name, v.nameWidth, true), ": "...)
			v.buffer = append(v.of(value).append(v.buffer, value.text), '\n')
		}
		if err := v.spill(); err != nil {
			return err
		}
	}
	return nil
}

func (v *vertical) End() error { return v.flush() }
