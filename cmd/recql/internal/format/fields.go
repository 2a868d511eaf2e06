package format

import (
	"slices"

	"github.com/recql/recql/engine/scan"
)

const (
	// shortField is the length that appendShort moves at once.
	shortField = 16
	// wordsPerRow bounds the dictionary that is worth checking whole, rather than row by row.
	wordsPerRow = 4
)

// fields is one batch of a text column as it is written, laid out as scan.Vector.Words describes.
// Deciding on quotes for a whole column, or once for each distinct text, keeps it out of the inner loop.
type fields struct {
	text    []byte
	offsets []uint32
	codes   []uint16
}

func (f *fields) prepare(v *scan.Vector, rows int, d *delimited) {
	text, offsets, codes := v.Words()
	words := len(offsets) - 1
	f.text, f.offsets, f.codes = f.text[:0], append(f.offsets[:0], 0), codes
	add := func(text []byte) {
		f.text = d.appendText(f.text, text)
		f.offsets = append(f.offsets, uint32(len(f.text)))
	}
	switch {
	case words <= wordsPerRow*rows && d.isPlain(text):
		f.text, f.offsets = append(f.text, text...), append(f.offsets[:0], offsets...)
	case words <= rows:
		for word := range words {
			add(text[offsets[word]:offsets[word+1]])
		}
	default:
		f.codes = nil
		for row := range rows {
			if v.IsNull(row) {
				add(nil)
			} else {
				add(v.Text(row))
			}
		}
	}
	f.text = slices.Grow(f.text, shortField)
}

func (f *fields) at(row int) []byte {
	if f.codes != nil {
		row = int(f.codes[row])
	}
	return f.text[f.offsets[row]:f.offsets[row+1]]
}

// appendShort appends a field that has a capacity of at least shortField. It moves that many bytes
// whatever the length, since a branch on the length is mispredicted too often.
func appendShort(dst, field []byte) []byte {
	if len(field) > shortField || cap(dst)-len(dst) < shortField {
		return append(dst, field...)
	}
	moved := [shortField]byte(field[:shortField])
	*(*[shortField]byte)(dst[len(dst) : len(dst)+shortField]) = moved
	return dst[:len(dst)+len(field)]
}
