package scan

import "unsafe"

// hugePage is the size of a large page on the usual processors.
const hugePage = 2 << 20

// makeLarge is make for an array that may be large and is read at random. On large pages, it takes
// far fewer faults and misses of the address cache.
func makeLarge[T any](length, capacity int) []T {
	items := make([]T, length, capacity)
	var item T
	if bytes := capacity * int(unsafe.Sizeof(item)); bytes >= 2*hugePage {
		preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), bytes))
	}
	return items
}
