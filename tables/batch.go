package tables

import "github.com/recql/recql/codec"

// Ints is Int for many rows at once, and several times faster. starts has r.Starts for each of the rows.
// It returns false, having done nothing, for a column or a block that must be read row by row.
func (c *Column) Ints(out []int64, statuses []codec.Status, r *Rows, rows []int32, starts []uint32) bool {
	offset, length, hasSpan := c.Span()
	switch {
	case !hasSpan || offset+length > r.Shortest:
		return false
	case c.role == storedColumn && c.Field.Scale >= 0:
		c.Field.Format.Ints(out, statuses, r.Data[offset:], starts, length, r.File.Dialect)
	case c.role == dateColumn && c.date.batch != nil:
		codec.Dates(out, statuses, c.date.batch, r.Data, starts, r.File.Dialect)
		for i, row := range rows {
			if statuses[i] == codec.Invalid || statuses[i] == codec.Valid && c.date.isRetentionKeyword(codec.DateTime(out[i])) {
				out[i], statuses[i] = c.Int(r, int(row))
			}
		}
	default:
		return false
	}
	return true
}

// AppendTexts is AppendText for the rows at starts, in the way of Ints. It sets ends to the length of dst after each.
func (c *Column) AppendTexts(dst []byte, ends []uint32, statuses []codec.Status, r *Rows, starts []uint32) ([]byte, bool) {
	offset, length, hasSpan := c.Span()
	if !hasSpan || offset+length > r.Shortest || c.role != storedColumn {
		return dst, false
	}
	return c.Field.Format.AppendTexts(dst, ends, statuses, r.Data[offset:], starts, length, r.File.Dialect), true
}

// batchSources returns the sources as codec.Dates takes them, or nil if it cannot read them all.
func batchSources(sources []place, patterns []*codec.DatePattern) []codec.DateSource {
	batch := make([]codec.DateSource, len(sources))
	for i, at := range sources {
		batch[i] = codec.DateSource{Pattern: patterns[i], Format: &at.field.Format, Offset: at.offset, Length: at.field.Length}
		if !batch[i].Batchable() {
			return nil
		}
	}
	return batch
}
