package scan

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// keyTable numbers distinct keys in the order in which they arrive. A key is a fixed number of
// words, stored in its slot, so that a look-up costs one cache miss.
type keyTable struct {
	width int
	// slots holds, for each slot, the key's number plus one and then its words.
	slots []uint64
	shift uint
	count int
}

// absent is the number of a key that a table does not have.
const absent = -1

// hashSeed differs in each process, so that no file can be built to collide.
var hashSeed = rand.Uint64()

func newKeyTable(width int) *keyTable {
	t := &keyTable{width: width}
	t.resize(64)
	return t
}

func (t *keyTable) capacity() int { return 1 << (64 - t.shift) }

func (t *keyTable) bytes() int { return 8 * len(t.slots) }

func mix(hash, word uint64) uint64 {
	high, low := bits.Mul64(hash^word, 0x9E3779B97F4A7C15)
	return high ^ low
}

func hashKey(key []uint64) uint64 {
	hash := hashSeed
	for _, word := range key {
		hash = mix(hash, word)
	}
	return hash * 0xD6E8FEB86659FD93
}

func (t *keyTable) resize(capacity int) {
	old, stride := t.slots, t.width+1
	t.slots, t.shift = make([]uint64, capacity*stride), uint(64-bits.TrailingZeros(uint(capacity)))
	for ; len(old) > 0; old = old[stride:] {
		if old[0] == 0 {
			continue
		}
		slot := int(hashKey(old[1:stride]) >> t.shift)
		for t.slots[slot*stride] != 0 {
			slot = (slot + 1) & (capacity - 1)
		}
		copy(t.slots[slot*stride:], old[:stride])
	}
}

// number returns the number of each of the n keys in words. With insert it adds those that are
// new, and lists their rows; without, it changes nothing and is safe for concurrent use.
func (t *keyTable) number(a *arena, words []uint64, n int, insert bool) (numbers, added []int32) {
	numbers = a.indexes.take(n)
	if insert {
		added = a.indexes.take(n)[:0]
	}
	// Keys go in groups: the slots of a group are first touched in a tight loop, so that their
	// cache misses overlap.
	const group = 128
	var homes [group]int
	for start := 0; start < n; start += group {
		size := min(group, n-start)
		if insert && t.isCrowded(size) {
			t.resize(max(2*t.capacity(), 8*group))
		}
		keys := words[start*t.width : (start+size)*t.width]
		t.findHomes(homes[:size], keys)
		for i := 0; i < size; i++ {
			// Most keys sit in their home slot or close by; those are settled without a call.
			if i = t.settle(numbers[start:start+size], homes[:size], keys, i); i == size {
				break
			}
			numbers[start+i] = absent
			if insert {
				numbers[start+i] = t.insert(homes[i], keys[i*t.width:][:t.width])
				added = append(added, int32(start+i))
			}
		}
	}
	return numbers, added
}

// isCrowded keeps a small table sparse, since a second probe costs more than the space does.
func (t *keyTable) isCrowded(more int) bool {
	if t.capacity() < 1<<15 {
		return 8*(t.count+more) > t.capacity()
	}
	return 8*(t.count+more) > 5*t.capacity()
}

func (t *keyTable) findHomes(homes []int, keys []uint64) {
	width, shift, stride := t.width, t.shift&63, t.width+1
	for i := range homes {
		homes[i] = int(hashKey(keys[i*width:(i+1)*width])>>shift) * stride
	}
	if t.bytes() > 1<<19 {
		touch(t.slots, homes)
	}
}

//go:noinline
func touch(slots []uint64, homes []int) (sum uint64) {
	for _, home := range homes {
		sum += slots[home]
	}
	return sum
}

// settle numbers keys from the given one on. It stops at one that is absent, leaving the free
// slot that it reached in homes.
func (t *keyTable) settle(numbers []int32, homes []int, keys []uint64, from int) int {
	slots, width := t.slots, t.width
	for i := from; i < len(homes); i++ {
		key, at := keys[i*width:(i+1)*width], homes[i]
		for slots[at] != 0 && !slices.Equal(key, slots[at+1:at+1+width]) {
			if at += width + 1; at == len(slots) {
				at = 0
			}
		}
		if slots[at] == 0 {
			homes[i] = at
			return i
		}
		numbers[i] = int32(slots[at] - 1)
	}
	return len(homes)
}

func (t *keyTable) insert(at int, key []uint64) int32 {
	t.count++
	t.slots[at] = uint64(t.count)
	copy(t.slots[at+1:], key)
	return int32(t.count - 1)
}
