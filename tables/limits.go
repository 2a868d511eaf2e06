package tables

// Limits on a layout. Each is far above real use.
const (
	// MaxLayoutBytes bounds a layout file in any notation.
	MaxLayoutBytes = 8 << 20
	// MaxFields bounds a layout's fields, and also its date fields.
	MaxFields = 20_000
	// MaxRecordLength bounds the record that a layout describes.
	MaxRecordLength = 1 << 20

	maxNameLength = 128
	// maxPrecision is the most digits of a DECIMAL in SQL.
	maxPrecision = 65
	// maxWhereLength and maxWhereDepth bound a table's where, in bytes and in nested parentheses.
	maxWhereLength = 1 << 20
	maxWhereDepth  = 100
)
