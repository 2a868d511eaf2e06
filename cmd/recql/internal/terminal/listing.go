package terminal

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/recql/recql/cmd/recql/internal/format"
)

const (
	columnGap = 2
	// narrowestProse is the least room in which the last column stays beside the others.
	narrowestProse = 28
	proseIndent    = 4
)

// Listing is rows of short cells that end in one of prose. Unlike a result's table, it
// never cuts anything: the prose wraps, and may have line ends of its own.
type Listing struct {
	// Heading, if any, names the columns.
	Heading []string
	Rows    [][]string
}

// Write lays the listing out for the terminal that w leads to.
func (l Listing) Write(w, terminal io.Writer) error {
	rows := l.Rows
	if l.Heading != nil {
		rows = append([][]string{l.Heading}, rows...)
	}
	widths, indent := columnWidths(rows)
	room, below := math.MaxInt, false
	if width := Width(terminal); width > 0 {
		if below = width-indent < narrowestProse; below {
			indent = proseIndent
		}
		room = width - indent
	}
	color := Color(terminal)
	out := bufio.NewWriter(w)
	for i, row := range rows {
		first, rest := Cyan, Plain
		heading := i == 0 && l.Heading != nil
		if heading {
			first, rest = Bold, Bold
		}
		var line strings.Builder
		for column, width := range widths {
			cell := format.Escape(row[column])
			line.WriteString(first.Paint(cell, color) + strings.Repeat(" ", width-runewidth.StringWidth(cell)))
			first = rest
		}
		prose := wrap(row[len(widths)], room)
		switch {
		case below && heading:
			prose = nil
		case below:
			rest = Faint
		case len(prose) > 0:
			line.WriteString(rest.Paint(prose[0], color))
			prose = prose[1:]
		}
		fmt.Fprintln(out, strings.TrimRight(line.String(), " "))
		for _, text := range prose {
			fmt.Fprintln(out, strings.Repeat(" ", indent)+rest.Paint(text, color))
		}
	}
	return out.Flush()
}

// columnWidths measures all columns but the last, each with the gap after it.
func columnWidths(rows [][]string) (widths []int, total int) {
	if len(rows) == 0 {
		return nil, 0
	}
	widths = make([]int, len(rows[0])-1)
	for column := range widths {
		for _, row := range rows {
			widths[column] = max(widths[column], runewidth.StringWidth(format.Escape(row[column]))+columnGap)
		}
		total += widths[column]
	}
	return widths, total
}

// wrap breaks text at blanks into lines of at most width columns, and drops empty lines.
func wrap(text string, width int) (lines []string) {
	for paragraph := range strings.SplitSeq(text, "\n") {
		used := width
		for i, word := range strings.Fields(format.Escape(paragraph)) {
			size := runewidth.StringWidth(word)
			if i == 0 || size >= width-used {
				lines, used = append(lines, word), size
			} else {
				lines[len(lines)-1] += " " + word
				used += 1 + size
			}
		}
	}
	return lines
}
