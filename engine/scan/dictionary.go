package scan

import (
	"encoding/binary"
	"sync"
	"sync/atomic"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables"
)

// dictionary gives the distinct texts of a column their codes, for all workers and, in a Cache,
// for all statements. A column that has too many is read as plain text from then on.
type dictionary struct {
	isFull atomic.Bool
	words  atomic.Pointer[wordList]

	mutex sync.Mutex
	list  Vector
	codes map[string]uint16
}

const (
	maxDictionaryWords = 1 << 15
	maxDictionaryBytes = 1 << 20
	// maxCodedLength is the longest field that is worth looking up by its bytes.
	maxCodedLength = 64
)

func newDictionary() *dictionary {
	d := &dictionary{list: NewVector(tables.Type{Kind: tables.Text}), codes: map[string]uint16{}}
	d.words.Store(d.list.asWords(newFamily()))
	return d
}

// add appends the code of each text to codes. It returns false when the dictionary is full.
func (d *dictionary) add(codes []uint16, texts *Vector) ([]uint16, bool) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.isFull.Load() || d.list.rows > maxDictionaryWords || len(d.list.text) > maxDictionaryBytes || texts.rows > maxWords-maxDictionaryWords {
		d.isFull.Store(true)
		d.codes = nil
		return codes, false
	}
	for row := range texts.rows {
		text := texts.Text(row)
		code, ok := d.codes[string(text)]
		if !ok {
			code = uint16(d.list.rows)
			d.codes[string(text)] = code
			d.list.AddText(text)
		}
		codes = append(codes, code)
	}
	d.words.Store(d.list.asWords(d.words.Load().family))
	return codes, true
}

// coder is one worker's map from a field's raw bytes to their code, so that each distinct run of
// bytes is decoded once.
type coder struct {
	column     *tables.Column
	dictionary *dictionary

	dialect codec.Dialect
	raw     *keyTable
	// codes and statuses go by the number that raw gives.
	codes    []uint16
	statuses []codec.Status
	allValid bool
}

func (r *tableReader) coder(index int) *coder {
	c := r.coders[index]
	if c == nil {
		c = &coder{column: r.columns[index], dictionary: r.cached.columns[index].dictionary}
		r.coders[index] = c
	}
	return c
}

// code returns the rows as coded text, or false if they must be decoded one by one.
func (c *coder) code(a *arena, block *tables.Rows, rows []int32, statuses []codec.Status) (Vector, bool) {
	offset, length, ok := c.column.Span()
	if !ok || length > maxCodedLength || offset+length > block.Shortest || c.dictionary.isFull.Load() {
		return Vector{}, false
	}
	width := (length + 7) / 8
	if c.raw == nil || c.dialect != block.File.Dialect || c.raw.count > 2*maxWords {
		c.dialect, c.raw, c.codes, c.statuses, c.allValid = block.File.Dialect, newKeyTable(width), nil, nil, true
	}

	words := a.keyWords.take(len(rows) * width)
	loadFields(words, block.Data, pick(&a.offsets, block.Starts, rows), offset, length)
	numbers, added := c.raw.number(a, words, len(rows), true)
	if len(added) > 0 {
		known := len(c.statuses)
		c.statuses = extend(c.statuses, known+len(added))
		texts := decodeText(a, c.column, block, pick(&a.indexes, rows, added), c.statuses[known:])
		c.allValid = c.allValid && allValid(c.statuses[known:])
		if c.codes, ok = c.dictionary.add(c.codes, &texts); !ok {
			c.raw, c.codes, c.statuses = nil, nil, nil
			return Vector{}, false
		}
	}
	if clear(statuses); !c.allValid {
		copy(statuses, pick(&a.statuses, c.statuses, numbers))
	}
	return Vector{rows: len(rows), codes: pick(&a.codes, c.codes, numbers), words: c.dictionary.words.Load()}, true
}

// loadFields copies a field of each record into whole words. The loop is kept bare, so that the
// processor waits for many records' memory at once.
func loadFields(words []uint64, data []byte, starts []uint32, offset, length int) {
	width := (length + 7) / 8
	for word := range width {
		at, size := offset+8*word, min(length-8*word, 8)
		mask := lowBytes[size]
		for i, start := range starts {
			if from := int(start) + at; from+8 <= len(data) {
				words[i*width+word] = binary.LittleEndian.Uint64(data[from:]) & mask
			} else {
				loadWords(words[i*width+word:][:1], data[from:from+size:from+size])
			}
		}
	}
}
