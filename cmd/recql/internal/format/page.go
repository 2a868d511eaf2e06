package format

import "github.com/recql/recql/engine/scan"

// A page ends at whichever of these it reaches first.
const (
	pageCells = 100_000
	pageBytes = 8 << 20
)

// page holds rows until their columns have been measured, which lets aligned formats stream.
type page struct {
	rows  [][]cell
	bytes int
	// widths has each column's widest cell so far, on this page or an earlier one.
	widths []int
}

// add takes the batch's rows, and calls write to empty the page each time that it is full.
func (p *page) add(batch *scan.Batch, cellAt func(column, row int) cell, write func() error) error {
	for row := range batch.Rows {
		if len(p.rows)*len(p.widths) >= pageCells || p.bytes >= pageBytes {
			if err := write(); err != nil {
				return err
			}
			p.rows, p.bytes = p.rows[:0], 0
		}
		cells := make([]cell, len(p.widths))
		for i := range cells {
			cells[i] = cellAt(i, row)
			p.widths[i] = max(p.widths[i], cells[i].width)
			p.bytes += len(cells[i].text)
		}
		p.rows = append(p.rows, cells)
	}
	return nil
}
