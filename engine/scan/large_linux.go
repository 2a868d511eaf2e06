package scan

import "golang.org/x/sys/unix"

// preferHugePages takes memory that starts at a page, as all large allocations do.
func preferHugePages(memory []byte) {
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // only advice
}
