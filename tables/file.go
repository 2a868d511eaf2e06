package tables

import "github.com/recql/recql/codec"

// File is one of a table's files, as it was when a Snapshot was opened.
type File struct {
	Path    string
	Dialect codec.Dialect
	Size    int64
	// Version is unique in the process, and new when the file changes.
	Version uint64
}
