package scan

import "math/bits"

// keyFinder is one worker's way into a keySet. When every key column is coded text or a number
// in a small range, it keeps the answers in a plain array and so hashes each distinct key once.
type keyFinder struct {
	set  *keySet
	axes []axis
	// cells holds a key's number plus cellBias, or zero while it is unknown.
	cells    []int32
	rebuilds int
	rowsSeen int
}

// axis maps the values of one key column to 0 .. size-1, where the last stands for NULL.
type axis struct {
	family uint64
	extent extent
	size   int
}

const (
	cellBias = 2
	maxCells = 1 << 21
	// maxRebuilds gives up on keys whose range keeps moving.
	maxRebuilds = 64
)

func newKeyFinder(set *keySet) *keyFinder {
	return &keyFinder{set: set, axes: make([]axis, len(set.widths))}
}

func (f *keyFinder) bytes() int { return f.set.bytes() + 4*len(f.cells) }

// number is keySet.number.
func (f *keyFinder) number(a *arena, keys []Vector, n int, insert bool) (numbers, added []int32) {
	f.rowsSeen += n
	if len(keys) == 0 || !f.fit(keys) {
		return f.set.number(a, keys, n, insert)
	}
	numbers = a.indexes.take(n)
	if v := &keys[0]; len(keys) == 1 && v.words != nil && v.nulls == nil && lookUp(numbers, v.codes[:n], f.cells) {
		return numbers, nil
	}
	places := a.indexes.take(n)
	for i := range keys {
		f.axes[i].place(places, &keys[i], i == 0)
	}
	if lookUp(numbers, places, f.cells) {
		return numbers, nil
	}

	// Send the first row of each unknown cell the long way.
	const pending = -1
	misses := a.indexes.take(n)[:0]
	for row, place := range places {
		if f.cells[place] == 0 {
			f.cells[place] = pending
			misses = append(misses, int32(row))
		}
	}
	found, added := f.set.number(a, a.gatherAll(keys, misses), len(misses), insert)
	for i, row := range misses {
		f.cells[places[row]] = found[i] + cellBias
	}
	lookUp(numbers, places, f.cells)
	return numbers, pick(&a.indexes, misses, added)
}

func lookUp[P uint16 | int32](numbers []int32, places []P, cells []int32) (allKnown bool) {
	numbers = numbers[:len(places)]
	var signs int32
	for row, place := range places {
		cell := cells[place]
		signs |= cell - 1
		numbers[row] = cell - cellBias
	}
	return signs >= 0
}

// fit reports whether the array covers these keys, after widening it if that is worth while.
func (f *keyFinder) fit(keys []Vector) bool {
	if f.rebuilds > maxRebuilds {
		return false
	}
	covered := f.cells != nil
	for i := range keys {
		if keys[i].words == nil && keys[i].ints == nil {
			return false
		}
		covered = covered && f.axes[i].covers(&keys[i])
	}
	if covered {
		return true
	}
	f.cells = nil
	cells := 1
	for i := range keys {
		f.axes[i].widen(&keys[i])
		if cells *= f.axes[i].size; cells > maxCells {
			f.rebuilds++
			return false
		}
	}
	if cells > 16*f.rowsSeen {
		return false
	}
	f.rebuilds++
	f.cells = make([]int32, cells)
	return true
}

func (x *axis) covers(v *Vector) bool {
	if v.words != nil {
		return v.words.family == x.family && v.words.len() < x.size
	}
	return x.extent.covers(v.bounds())
}

// widen leaves some room beyond what v needs, so that a growing range is seldom widened again.
func (x *axis) widen(v *Vector) {
	if x.covers(v) {
		return
	}
	if v.words != nil {
		x.family, x.size = v.words.family, v.words.len()+v.words.len()/8+2
		return
	}
	grew := x.extent.known
	x.extent = x.extent.union(v.bounds())
	steps := x.extent.steps()
	if steps >= maxCells {
		x.size = maxCells + 1
		return
	}
	if room := steps / 4; grew && x.extent.magnitudeBits() < 62 && bits.Len64(room)+int(x.extent.shift) < 62 {
		x.extent.high += int64(room) << x.extent.shift
	}
	x.size = int(x.extent.steps()) + 2
}

// place adds this axis to the rows' places in the array.
func (x *axis) place(places []int32, v *Vector, first bool) {
	size := int32(x.size)
	low, shift := x.extent.low, x.extent.shift&63
	if first && (v.nulls != nil || v.words == nil) {
		clear(places)
	}
	switch {
	case v.nulls != nil:
		for row, null := range v.nulls {
			step := size - 1
			if !null && v.words != nil {
				step = int32(v.codes[row])
			} else if !null {
				step = int32(uint64(v.ints[row]-low) >> shift)
			}
			places[row] = places[row]*size + step
		}
	case v.words == nil:
		for row, n := range v.ints[:len(places)] {
			places[row] = places[row]*size + int32(uint64(n-low)>>shift)
		}
	case first:
		for row, code := range v.codes[:len(places)] {
			places[row] = int32(code)
		}
	default:
		for row, code := range v.codes[:len(places)] {
			places[row] = places[row]*size + int32(code)
		}
	}
}
