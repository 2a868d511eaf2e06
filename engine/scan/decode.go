package scan

import (
	"runtime"
	"slices"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables"
)

// decode reads a column for some rows of the loaded block. invalid is nil unless a value is.
func (r *tableReader) decode(index int, rows []int32) (values Vector, invalid []bool) {
	a, column := r.worker.arena, r.columns[index]
	statuses := a.statuses.take(len(rows))
	switch column.Type.Kind {
	case tables.Text:
		var coded bool
		if values, coded = r.coder(index).code(a, &r.block, rows, statuses); !coded {
			values = decodeText(a, column, &r.block, rows, statuses)
		}
	case tables.Float:
		values = a.blank(column.Type, len(rows))
		for i, row := range rows {
			values.floats[i], statuses[i] = column.Float(&r.block, int(row))
		}
	default:
		values = a.blank(column.Type, len(rows))
		decodeInts(a, column, &r.block, rows, &values, statuses)
	}
	if !allValid(statuses) {
		values.nulls = a.flags.take(len(rows))
		for i, status := range statuses {
			values.nulls[i] = status != codec.Valid
		}
	}
	if values.nulls != nil && slices.Contains(statuses, codec.Invalid) {
		invalid = a.flags.take(len(rows))
		for i, status := range statuses {
			invalid[i] = status == codec.Invalid
		}
	}
	return values, invalid
}

func allValid(statuses []codec.Status) bool {
	var seen codec.Status
	for ; len(statuses) >= 8; statuses = statuses[8:] {
		if [8]codec.Status(statuses) != [8]codec.Status{} {
			return false
		}
	}
	for _, status := range statuses {
		seen |= status
	}
	return seen == codec.Valid
}

func decodeInts(a *arena, column *tables.Column, block *tables.Rows, rows []int32, out *Vector, statuses []codec.Status) {
	if !column.Ints(out.ints, statuses, block, rows, pick(&a.offsets, block.Starts, rows)) {
		prefetch(column, block, rows)
		for i, row := range rows {
			out.ints[i], statuses[i] = column.Int(block, int(row))
		}
	}
	if !slices.Contains(statuses, codec.TooWide) {
		return
	}
	out.bigs = a.bigs.take(len(rows))
	for i, row := range rows {
		if out.bigs[i].SetInt64(out.ints[i]); statuses[i] == codec.TooWide {
			statuses[i] = column.Big(block, int(row), &out.bigs[i])
		}
	}
	out.ints = nil
}

func decodeText(a *arena, column *tables.Column, block *tables.Rows, rows []int32, statuses []codec.Status) Vector {
	out := Vector{rows: len(rows), offsets: a.offsets.take(len(rows) + 1)}
	// Longer text than this guess moves to the heap.
	room := len(rows)*min(2*column.Type.Size, max(2*len(block.Data)/len(block.Starts), 256)) + 64
	text := a.text.take(room)[:0]
	out.offsets[0] = 0
	prefetch(column, block, rows)
	text, done := column.AppendTexts(text, out.offsets[1:], statuses, block, pick(&a.offsets, block.Starts, rows))
	for i := 0; !done && i < len(rows); i++ {
		text, statuses[i] = column.AppendText(text, block, int(rows[i]))
		out.offsets[i+1] = uint32(len(text))
	}
	a.text.giveBack(max(room-len(text)-64, 0))
	out.text = text
	return out
}

// prefetch reads a byte of each field, so that the cache misses overlap instead of stalling the decoder one by one.
func prefetch(column *tables.Column, block *tables.Rows, rows []int32) {
	var sum byte
	if offset, length, ok := column.Span(); ok && offset+length <= block.Shortest {
		data := block.Data[offset+length/2:]
		for _, row := range rows {
			sum += data[block.Starts[row]]
		}
	}
	runtime.KeepAlive(sum)
}
