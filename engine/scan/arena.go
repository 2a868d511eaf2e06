package scan

import (
	"math/big"

	"github.com/recql/recql/codec"
)

// slab hands out slices that last until reset. They are not cleared.
type slab[T any] struct {
	items []T
	used  int
}

func (s *slab[T]) take(n int) []T {
	if s.items == nil || s.used+n > len(s.items) {
		// Earlier slices keep the old array alive; the new one has room for them next time.
		s.items = make([]T, 2*(s.used+n))
	}
	s.used += n
	return s.items[s.used-n : s.used : s.used]
}

func (s *slab[T]) zeroed(n int) []T {
	items := s.take(n)
	clear(items)
	return items
}

// giveBack returns the last n items of the latest take.
func (s *slab[T]) giveBack(n int) { s.used -= n }

// arena holds the temporary vectors of one batch, so that a scan stops allocating after its first blocks.
type arena struct {
	ints       slab[int64]
	bigs       slab[big.Int]
	floats     slab[float64]
	flags      slab[bool]
	text       slab[byte]
	offsets    slab[uint32]
	codes      slab[uint16]
	indexes    slab[int32]
	keyWords   slab[uint64]
	statuses   slab[codec.Status]
	vectors    slab[Vector]
	selections slab[[]int32]
}

// mark is how much of each slab is in use.
type mark [12]int

func (a *arena) counters() [len(mark{})]*int {
	return [...]*int{
		&a.ints.used, &a.bigs.used, &a.floats.used, &a.flags.used, &a.text.used, &a.offsets.used,
		&a.codes.used, &a.indexes.used, &a.keyWords.used, &a.statuses.used, &a.vectors.used, &a.selections.used,
	}
}

func (a *arena) mark() (m mark) {
	for i, used := range a.counters() {
		m[i] = *used
	}
	return m
}

// rewind gives back all that was taken since the mark, so that a long expression needs no more than a short one.
func (a *arena) rewind(m mark) {
	for i, used := range a.counters() {
		*used = m[i]
	}
}

func (a *arena) reset() { a.rewind(mark{}) }

// batchRows is the size of the batches that the scan cuts for itself.
const batchRows = 4096

var ascending = fillAscending(make([]int32, batchRows))

func fillAscending(rows []int32) []int32 {
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

// allRows selects rows 0 to n-1. The caller must not change the result.
func (a *arena) allRows(n int) []int32 {
	if n <= len(ascending) {
		return ascending[:n]
	}
	return fillAscending(a.indexes.take(n))
}

// isPrefix reports whether rows is known to be 0, 1, 2, ...
func isPrefix(rows []int32) bool { return len(rows) > 0 && &rows[0] == &ascending[0] }

// pick returns the items at the given rows.
func pick[T any](room *slab[T], items []T, rows []int32) []T {
	if items == nil {
		return nil
	}
	if isPrefix(rows) {
		return items[:len(rows)]
	}
	picked := room.take(len(rows))
	for i, row := range rows {
		picked[i] = items[row]
	}
	return picked
}

func fill[T any](items []T, value T) []T {
	if len(items) > 0 {
		items[0] = value
		for done := 1; done < len(items); done *= 2 {
			copy(items[done:], items[:done])
		}
	}
	return items
}

// bit compiles to a flag test with no branch, which keeps selection loops steady on random data.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
