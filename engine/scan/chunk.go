package scan

import (
	"math"
	"unsafe"

	"github.com/recql/recql/tables"
)

// chunk is one block of one column in the cache, in as few bytes as is quick to read back.
// Its slices point outside the Go heap, and are valid only under their column's lock.
type chunk struct {
	rows           int
	nulls, invalid []bool

	// A number is extent.low + step<<extent.shift. A code is a step too, and so is a text's length.
	extent    extent
	steps     []byte
	stepBytes int
	isCoded   bool
	text      []byte
}

type step interface {
	uint8 | uint16 | uint32 | uint64
}

// viewAs reinterprets aligned memory, in the host's byte order.
func viewAs[T step | bool](memory []byte) []T {
	var item T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(memory))), uintptr(len(memory))/unsafe.Sizeof(item))
}

func bytesFor(steps uint64) int {
	switch {
	case steps <= math.MaxUint8:
		return 1
	case steps <= math.MaxUint16:
		return 2
	case steps <= math.MaxUint32:
		return 4
	default:
		return 8
	}
}

// packChunk stores a vector in memory from allocate, which returns nil when there is no more.
// A vector with no values at all records a block's row count.
func packChunk(v *Vector, invalid []bool, allocate func(bytes int) []byte) *chunk {
	c := &chunk{rows: v.rows, isCoded: v.words != nil}
	textBytes := 0
	switch {
	case v.bigs != nil || v.floats != nil:
		return nil
	case v.ints != nil:
		c.extent = v.bounds()
		c.stepBytes = bytesFor(c.extent.steps())
	case v.words != nil:
		c.stepBytes = bytesFor(uint64(v.words.len() - 1))
	case v.offsets != nil:
		var longest uint32
		for row := range v.rows {
			longest = max(longest, v.offsets[row+1]-v.offsets[row])
		}
		c.stepBytes, textBytes = bytesFor(uint64(longest)), int(v.offsets[v.rows])
	}
	memory := allocate(c.stepBytes*v.rows + textBytes + len(v.nulls) + len(invalid))
	if memory == nil {
		return nil
	}
	c.steps, memory = memory[:c.stepBytes*v.rows], memory[c.stepBytes*v.rows:]
	c.text, memory = memory[:copy(memory, v.text[:textBytes])], memory[textBytes:]
	if v.nulls != nil {
		c.nulls, memory = viewAs[bool](memory[:v.rows]), memory[v.rows:]
		copy(c.nulls, v.nulls)
	}
	if invalid != nil {
		c.invalid = viewAs[bool](memory)
		copy(c.invalid, invalid)
	}
	switch c.stepBytes {
	case 1:
		packSteps(viewAs[uint8](c.steps), v)
	case 2:
		packSteps(viewAs[uint16](c.steps), v)
	case 4:
		packSteps(viewAs[uint32](c.steps), v)
	case 8:
		packSteps(viewAs[uint64](c.steps), v)
	}
	return c
}

func packSteps[T step](steps []T, v *Vector) {
	low, shift := v.extent.low, v.extent.shift&63
	for i, n := range v.ints {
		steps[i] = T(uint64(n-low) >> shift)
	}
	for i, code := range v.codes {
		steps[i] = T(code)
	}
	for i := 1; i < len(v.offsets); i++ {
		steps[i-1] = T(v.offsets[i] - v.offsets[i-1])
	}
}

// unpack copies some rows into the arena.
func (c *chunk) unpack(a *arena, t tables.Type, words *wordList, rows []int32) (values Vector, invalid []bool) {
	values = Vector{kind: t.Kind, scale: t.Scale, rows: len(rows), extent: c.extent}
	if c.isCoded {
		values.words = words
	}
	switch c.stepBytes {
	case 1:
		unpackSteps(a, &values, viewAs[uint8](c.steps), c.text, rows)
	case 2:
		unpackSteps(a, &values, viewAs[uint16](c.steps), c.text, rows)
	case 4:
		unpackSteps(a, &values, viewAs[uint32](c.steps), c.text, rows)
	default:
		unpackSteps(a, &values, viewAs[uint64](c.steps), c.text, rows)
	}
	values.nulls = copyFlags(a, c.nulls, rows)
	return values, copyFlags(a, c.invalid, rows)
}

func copyFlags(a *arena, flags []bool, rows []int32) []bool {
	if flags != nil && isPrefix(rows) {
		return append(a.flags.take(len(rows))[:0], flags[:len(rows)]...)
	}
	return pick(&a.flags, flags, rows)
}

func unpackSteps[T step](a *arena, out *Vector, steps []T, text []byte, rows []int32) {
	if out.kind == tables.Text && out.words == nil {
		unpackText(a, out, steps, text, rows)
		return
	}
	if out.words != nil {
		out.codes = a.codes.take(len(rows))
		if codes, areWhole := any(steps).([]uint16); areWhole && isPrefix(rows) {
			copy(out.codes, codes)
			return
		}
		widen(out.codes, steps, rows, 0, 0)
		return
	}
	out.ints = a.ints.take(len(rows))
	widen(out.ints, steps, rows, out.extent.low, out.extent.shift)
}

func widen[W uint16 | int64, T step](out []W, steps []T, rows []int32, low W, shift uint8) {
	shift &= 63
	switch {
	case !isPrefix(rows):
		for i, row := range rows[:len(out)] {
			out[i] = low + W(steps[row])<<shift
		}
	case shift == 0:
		for i, step := range steps[:len(out)] {
			out[i] = low + W(step)
		}
	default:
		for i, step := range steps[:len(out)] {
			out[i] = low + W(step)<<shift
		}
	}
}

func unpackText[T step](a *arena, out *Vector, lengths []T, text []byte, rows []int32) {
	all := Vector{rows: len(lengths), text: text, offsets: a.offsets.take(len(lengths) + 1)}
	var end uint32
	all.offsets[0] = 0
	ends := all.offsets[1:][:len(lengths)]
	for i, length := range lengths {
		end += uint32(length)
		ends[i] = end
	}
	if out.text, out.offsets = a.gatherText(&all, rows); isPrefix(rows) {
		out.text = a.text.take(len(text))
		copy(out.text, text)
	}
}
