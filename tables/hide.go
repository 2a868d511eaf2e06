package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/recql/recql/internal/suggest"
)

// byteRange is the bytes of a record from offset start up to, but without, end.
type byteRange struct {
	start, end int
}

func (p *place) byteRange() byteRange {
	return byteRange{start: p.offset, end: p.offset + p.field.Length}
}

// hide sets Columns to those that Options.Hide neither names nor shares a byte with.
func (t *Table) hide() error {
	for _, name := range t.Options.Hide {
		c, found := findColumn(t.all, ColumnName(strings.TrimSpace(name)))
		if !found {
			return fmt.Errorf("hide: there is no field %s%s", name, suggest.Remedy(name, columnNames(t.all)))
		}
		if c.hidden = true; c.Field != nil {
			t.hidden = append(t.hidden, c.sources[0].byteRange())
		}
	}
	for _, c := range t.all {
		c.hidden = c.hidden || slices.ContainsFunc(c.sources, func(at place) bool { return t.hides(at.byteRange()) })
		if !c.hidden {
			t.Columns = append(t.Columns, c)
		}
	}
	return nil
}

func (t *Table) hides(bytes byteRange) bool {
	return slices.ContainsFunc(t.hidden, func(h byteRange) bool { return h.start < bytes.end && bytes.start < h.end })
}

// Hides reports whether the byte at that offset of a record must not be shown.
func (t *Table) Hides(offset int) bool { return t.hides(byteRange{start: offset, end: offset + 1}) }
