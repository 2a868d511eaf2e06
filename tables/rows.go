package tables

// Rows is one block of a file's records. A scan's worker reuses one Rows for block after block.
type Rows struct {
	File *File
	// Block counts within the file, and stands for the same rows while File.Version is the same.
	Block int
	// Sequence counts the blocks of the whole snapshot in file order, from 0 and without gaps.
	Sequence int
	// FileBytes is how much of the file the block covers.
	FileBytes int64

	// After Load, row i is Data[Starts[i]:][:Lengths[i]]. All three may be shared with other
	// blocks, so they are read-only, and they last until the Rows is given another block.
	Data    []byte
	Starts  []uint32
	Lengths []uint32
	// Shortest is the least of Lengths.
	Shortest int

	first     int64    // the number of the block's first record
	positions []uint32 // each row's place among the block's records; nil when row i is record i
	scratch   []byte   // text that where has decoded
}

// Record returns the bytes of row i.
func (r *Rows) Record(i int) []byte {
	return r.Data[r.Starts[i]:][:r.Lengths[i]]
}

// RecordNumber returns the 1-based number, within its file, of the record that holds row i.
func (r *Rows) RecordNumber(i int) int64 {
	if r.positions != nil {
		return r.first + int64(r.positions[i])
	}
	return r.first + int64(i)
}
