package tables

// Kind is the family of a column's values.
type Kind uint8

// The kinds of value.
const (
	Text Kind = iota
	Integer
	Decimal
	Float
	Date
	DateTime
)

// Type is the SQL type of a column.
type Type struct {
	Kind Kind
	// Size is the most characters of a Text, or the most digits of an Integer or Decimal.
	Size int
	// Scale is the decimal places of a Decimal, or of a DateTime's seconds.
	Scale int
	// Unsigned marks an Integer that is never negative. Only such a one can exceed an int64.
	Unsigned bool
}
