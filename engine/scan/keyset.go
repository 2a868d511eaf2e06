package scan

import (
	"encoding/binary"
	"math"

	"github.com/recql/recql/tables"
)

// keySet numbers the distinct rows of some vectors. Rows are the same key only when their values
// are equal; NULL equals NULL.
type keySet struct {
	table *keyTable
	// widths is the words that each column takes.
	widths []int
	// spilled numbers the values that do not fit their words.
	spilled      map[string]uint64
	spilledBytes int
}

const (
	maxTextWords = 8
	// The last byte of a text's words is its length, or one of these.
	nullTextTag    = 0xFF << 56
	spilledTextTag = 0xFE << 56
	// The least int64s stand for NULL and for spilled numbers, among which they count themselves.
	nullNumber        = 1 << 63
	leastInlineNumber = math.MinInt64 + 1<<32
	// unknownSpill matches no key.
	unknownSpill = 1<<32 - 1
)

func newKeySet(types []tables.Type) *keySet {
	s := &keySet{widths: make([]int, len(types)), spilled: map[string]uint64{}}
	width := 0
	for i, t := range types {
		s.widths[i] = 1
		if t.Kind == tables.Text {
			s.widths[i] = min(t.Size/8+1, maxTextWords)
		}
		width += s.widths[i]
	}
	s.table = newKeyTable(width)
	return s
}

func (s *keySet) len() int { return s.table.count }

func (s *keySet) bytes() int { return s.table.bytes() + s.spilledBytes }

// number is keyTable.number for n rows of vectors.
func (s *keySet) number(a *arena, keys []Vector, n int, insert bool) (numbers, added []int32) {
	words := a.keyWords.take(n * s.table.width)
	at := 0
	for i := range keys {
		if n == 0 {
			break
		}
		if keys[i].kind == tables.Text {
			s.encodeText(words[at:], &keys[i], s.widths[i], insert)
		} else {
			s.encodeNumbers(words[at:], &keys[i], insert)
		}
		at += s.widths[i]
	}
	return s.table.number(a, words, n, insert)
}

func (s *keySet) encodeNumbers(words []uint64, v *Vector, insert bool) {
	stride := s.table.width
	if v.ints != nil && v.nulls == nil && v.bounds().low >= leastInlineNumber {
		for row, n := range v.ints {
			words[row*stride] = uint64(n)
		}
		return
	}
	var digits [64]byte
	for row := range v.rows {
		var n int64
		fits := true
		if v.floats != nil {
			n = int64(math.Float64bits(v.floats[row] + 0)) // adding zero turns -0 into 0
		} else {
			n, fits = v.Int(row)
		}
		switch {
		case v.IsNull(row):
			words[row*stride] = nullNumber
		case fits && n >= leastInlineNumber:
			words[row*stride] = uint64(n)
		default:
			words[row*stride] = nullNumber + s.spill(v.AppendText(digits[:0], row), insert)
		}
	}
}

func (s *keySet) encodeText(words []uint64, v *Vector, width int, insert bool) {
	stride := s.table.width
	for row := encodeShortTexts(words, v, width, stride); row < v.rows; row++ {
		key, text := words[row*stride:][:width], v.Text(row)
		switch {
		case v.IsNull(row):
			clear(key)
			key[width-1] = nullTextTag
		case len(text) >= 8*width:
			clear(key)
			key[width-1] = spilledTextTag | s.spill(text, insert)
		default:
			loadWords(key, text)
			key[width-1] |= uint64(len(text)) << 56
		}
	}
}

// encodeShortTexts is encodeText for the usual rows of a two-word key. It returns how many it did.
func encodeShortTexts(words []uint64, v *Vector, width, stride int) int {
	if width != 2 || v.nulls != nil || v.words != nil {
		return 0
	}
	text, start := v.text[:cap(v.text)], v.offsets[0]
	for row, end := range v.offsets[1 : v.rows+1] {
		length := end - start
		if length >= 16 || int(start)+16 > len(text) {
			return row
		}
		whole, masks, key := text[start:][:16], &lowBytesOfTwo[length], words[row*stride:][:2]
		key[0] = binary.LittleEndian.Uint64(whole) & masks[0]
		key[1] = binary.LittleEndian.Uint64(whole[8:])&masks[1] | uint64(length)<<56
		start = end
	}
	return v.rows
}

var lowBytesOfTwo = func() (masks [16][2]uint64) {
	for length := range masks {
		masks[length] = [2]uint64{lowBytes[min(length, 8)], lowBytes[max(length-8, 0)]}
	}
	return masks
}()

// loadWords fills words with the bytes, then zeros. It reads whole words while the slice's array has them.
func loadWords(words []uint64, bytes []byte) {
	if cap(bytes) < 8*len(words) {
		clear(words)
		for i, b := range bytes {
			words[i/8] |= uint64(b) << (i % 8 * 8)
		}
		return
	}
	whole := bytes[:8*len(words)]
	for i := range words {
		words[i] = binary.LittleEndian.Uint64(whole[8*i:]) & lowBytes[min(max(len(bytes)-8*i, 0), 8)]
	}
}

var lowBytes = [9]uint64{0, 1<<8 - 1, 1<<16 - 1, 1<<24 - 1, 1<<32 - 1, 1<<40 - 1, 1<<48 - 1, 1<<56 - 1, 1<<64 - 1}

func (s *keySet) spill(value []byte, insert bool) uint64 {
	if number, ok := s.spilled[string(value)]; ok {
		return number
	}
	if !insert {
		return unknownSpill
	}
	const entryBytes = 48
	s.spilledBytes += len(value) + entryBytes
	number := uint64(len(s.spilled) + 1)
	s.spilled[string(value)] = number
	return number
}
