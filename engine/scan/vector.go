package scan

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables"
)

// Batch is a run of rows, held column by column.
type Batch struct {
	Rows    int
	Columns []Vector
}

// Vector holds one column of a Batch. It never points into a mapped file.
type Vector struct {
	kind  tables.Kind
	scale int
	rows  int
	// nulls is nil when no row is NULL. A NULL row holds a value that means nothing.
	nulls []bool

	// Dates and exact numbers are in ints, unless one number needs more: then all are in bigs.
	ints   []int64
	bigs   []big.Int
	floats []float64
	// extent covers the ints that are not NULL, once known.
	extent extent

	// Text is UTF-8: row i is text[offsets[i]:offsets[i+1]], or entry codes[i] of words.
	text    []byte
	offsets []uint32
	codes   []uint16
	words   *wordList
}

// wordList is the texts that codes stand for. Two codes may stand for the same text.
type wordList struct {
	text    []byte
	offsets []uint32
	// family is shared by lists that grow from one another, in which a code keeps its meaning.
	family uint64
}

// maxWords is how many texts a code can tell apart.
const maxWords = 1 << 16

var lastFamily atomic.Uint64

func newFamily() uint64 { return lastFamily.Add(1) }

func (l *wordList) len() int { return len(l.offsets) - 1 }

// asWords lists the rows of a Text vector that has no codes. The text is clipped because readers
// load whole words up to its capacity, where another worker may be appending.
func (v *Vector) asWords(family uint64) *wordList {
	return &wordList{text: slices.Clip(v.text), offsets: v.offsets, family: family}
}

// NewVector returns an empty vector for the Add methods to fill.
func NewVector(t tables.Type) Vector {
	v := Vector{kind: t.Kind, scale: t.Scale}
	if t.Kind == tables.Text {
		v.offsets = []uint32{0}
	}
	return v
}

// Kind returns the family of the values.
func (v *Vector) Kind() tables.Kind { return v.kind }

// Scale returns the decimal places of a Decimal, or of a DateTime's seconds.
func (v *Vector) Scale() int { return v.scale }

// IsNull reports whether the row is NULL.
func (v *Vector) IsNull(row int) bool { return v.nulls != nil && v.nulls[row] }

// Text returns a Text row. The bytes belong to the vector.
func (v *Vector) Text(row int) []byte {
	if v.words != nil {
		code := int(v.codes[row])
		return v.words.text[v.words.offsets[code]:v.words.offsets[code+1]]
	}
	return v.text[v.offsets[row]:v.offsets[row+1]]
}

// Int returns the digits of an Integer or Decimal row, without the decimal point.
// When they do not fit, Big has them.
func (v *Vector) Int(row int) (digits int64, fits bool) {
	if v.bigs != nil {
		return v.bigs[row].Int64(), v.bigs[row].IsInt64()
	}
	return v.ints[row], true
}

// Big sets z to the digits of an Integer or Decimal row, without the decimal point, and returns z.
func (v *Vector) Big(row int, z *big.Int) *big.Int {
	if v.bigs != nil {
		return z.Set(&v.bigs[row])
	}
	return z.SetInt64(v.ints[row])
}

// Float returns a Float row.
func (v *Vector) Float(row int) float64 { return v.floats[row] }

// DateTime returns a Date or DateTime row.
func (v *Vector) DateTime(row int) codec.DateTime { return codec.DateTime(v.ints[row]) }

// AppendText appends a row that is not NULL as SQL prints it. Exact numbers have no exponent.
func (v *Vector) AppendText(dst []byte, row int) []byte {
	switch v.kind {
	case tables.Text:
		return append(dst, v.Text(row)...)
	case tables.Float:
		return appendFloat(dst, v.floats[row])
	case tables.Date:
		return v.DateTime(row).AppendDate(dst)
	case tables.DateTime:
		return v.DateTime(row).AppendClock(append(v.DateTime(row).AppendDate(dst), ' '), v.scale)
	default:
		start := len(dst)
		if v.bigs != nil {
			dst = v.bigs[row].Append(dst, 10)
		} else {
			dst = strconv.AppendInt(dst, v.ints[row], 10)
		}
		if v.scale == 0 {
			return dst
		}
		return insertPoint(dst, start, v.scale)
	}
}

func appendFloat(dst []byte, f float64) []byte {
	if f == 0 {
		f = math.Abs(f) // SQL has no minus zero
	}
	return strconv.AppendFloat(dst, f, 'f', -1, 64)
}

// insertPoint puts a decimal point before the last scale digits of the integer at dst[start:].
func insertPoint(dst []byte, start, scale int) []byte {
	if dst[start] == '-' {
		start++
	}
	for len(dst)-start <= scale {
		dst = insertByte(dst, start, '0')
	}
	return insertByte(dst, len(dst)-scale, '.')
}

func insertByte(dst []byte, at int, b byte) []byte {
	dst = append(dst, 0)
	copy(dst[at+1:], dst[at:])
	dst[at] = b
	return dst
}

// AddNull adds a NULL row.
func (v *Vector) AddNull() {
	if v.nulls == nil {
		v.nulls = make([]bool, v.rows, v.rows+1)
	}
	switch v.kind {
	case tables.Text:
		v.AddText(nil)
	case tables.Float:
		v.AddFloat(0)
	default:
		v.AddInt(0)
	}
	v.nulls[v.rows-1] = true
}

// AddText adds a copy of text to a Text vector.
func (v *Vector) AddText(text []byte) {
	v.text = append(v.text, text...)
	v.offsets = append(v.offsets, uint32(len(v.text)))
	v.added()
}

// AddInt adds the digits of a number, without the decimal point, to an Integer or Decimal vector.
func (v *Vector) AddInt(digits int64) {
	if v.bigs != nil {
		v.bigs = append(v.bigs, *big.NewInt(digits))
	} else {
		v.ints = append(v.ints, digits)
	}
	v.added()
}

// AddBig is AddInt for any number of digits.
func (v *Vector) AddBig(digits *big.Int) {
	if digits.IsInt64() {
		v.AddInt(digits.Int64())
		return
	}
	if v.bigs == nil {
		v.bigs = make([]big.Int, v.rows, v.rows+1)
		for row, n := range v.ints {
			v.bigs[row].SetInt64(n)
		}
		v.ints = nil
	}
	v.bigs = append(v.bigs, *new(big.Int).Set(digits))
	v.added()
}

// AddFloat adds a row to a Float vector.
func (v *Vector) AddFloat(f float64) {
	v.floats = append(v.floats, f)
	v.added()
}

// AddDateTime adds a row to a Date or DateTime vector.
func (v *Vector) AddDateTime(d codec.DateTime) { v.AddInt(int64(d)) }

func (v *Vector) added() {
	v.rows++
	if v.nulls != nil {
		v.nulls = append(v.nulls, false)
	}
}
