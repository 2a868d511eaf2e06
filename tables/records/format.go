package records

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"strings"
)

// MaxLength is the most bytes in a record. z/OS allows 32,760 unless a record is spanned.
const MaxLength = 1 << 20

// Format is a way of marking where records end: a value of the recfm key.
type Format uint8

// The formats. Those with a length prefix other than IBM's are known by name alone.
const (
	Auto            Format = iota // not known yet
	Fixed                         // nothing between records of one length
	Lines                         // a line end after each record
	Measured                      // nothing between records, each of which tells its own length
	FixedBlocked                  // a BDW before each block of fixed-length records
	Spanned                       // as VariableBlocked, with records split into segments
	VariableBlocked               // a BDW before each block, an RDW before each record
	Variable                      // an RDW before each record
)

// prefix describes the bytes before each record.
type prefix struct {
	size         int
	shift        int    // of the length within the prefix, read as one integer
	mask         uint32 // of the length, once shifted
	littleEndian bool
	inclusive    bool // the length counts the prefix too
	segmented    bool // the third byte may mark a segment of a spanned record
}

var rdw = prefix{size: 4, shift: 16, mask: 0xFFFF, inclusive: true, segmented: true}

var formats = [...]struct {
	name, meaning string
	prefix        prefix
}{
	Auto:            {"auto", "not known", prefix{}},
	Fixed:           {"f", "fixed-length records", prefix{}},
	Lines:           {"text", "text lines", prefix{}},
	Measured:        {"field", "records that hold their own length or type", prefix{}},
	FixedBlocked:    {"f-bdw", "fixed-length records in blocks with a BDW", prefix{}},
	Spanned:         {"vbs", "spanned records in blocks with a BDW", rdw},
	VariableBlocked: {"vb", "records with an RDW in blocks with a BDW", rdw},
	Variable:        {"v", "records with an RDW", rdw},

	{"v-exclusive", "an RDW that leaves itself out", prefix{size: 4, shift: 16, mask: 0xFFFF}},
	{"v-le", "a little-endian RDW", prefix{size: 4, mask: 1<<32 - 1, littleEndian: true, inclusive: true}},
	{"v-swapped", "an RDW with the length in its second half", prefix{size: 4, mask: 1<<32 - 1, inclusive: true}},
	{"v-swapped-le", "an RDW with a little-endian length in its second half",
		prefix{size: 4, shift: 16, mask: 0xFFFF, littleEndian: true, inclusive: true}},
	{"v-swapped-le-exclusive", "an RDW that leaves itself out, with a little-endian length in its second half",
		prefix{size: 4, shift: 16, mask: 0xFFFF, littleEndian: true}},
	{"prefix4", "a 4-byte length before each record", prefix{size: 4, mask: 1<<32 - 1}},
	{"prefix4-le", "a little-endian 4-byte length before each record", prefix{size: 4, mask: 1<<32 - 1, littleEndian: true}},
	{"prefix2", "a 2-byte length before each record", prefix{size: 2, mask: 0xFFFF}},
	{"prefix2-le", "a little-endian 2-byte length before each record", prefix{size: 2, mask: 0xFFFF, littleEndian: true}},
	{"prefix2-inclusive", "a 2-byte length that counts itself", prefix{size: 2, mask: 0xFFFF, inclusive: true}},
	{"prefix2-le-inclusive", "a little-endian 2-byte length that counts itself",
		prefix{size: 2, mask: 0xFFFF, littleEndian: true, inclusive: true}},
}

// ParseFormat returns the format with this name, in any letter case. The empty name is Auto.
func ParseFormat(name string) (Format, error) {
	switch strings.ToLower(name) {
	case "":
		return Auto, nil
	case "fb": // a transfer leaves no trace of the blocks of RECFM=FB
		return Fixed, nil
	}
	names := make([]string, len(formats))
	for i, format := range formats {
		if strings.EqualFold(name, format.name) {
			return Format(i), nil
		}
		names[i] = format.name
	}
	return Auto, fmt.Errorf("unknown recfm %q\n  use one of %s", name, strings.Join(names, ", "))
}

// Prefixed lists the formats that put a length before each record, the most usual first.
// Spanned is not among them, since VariableBlocked reads segments too.
func Prefixed() []Format {
	var list []Format
	for format := VariableBlocked; int(format) < len(formats); format++ {
		list = append(list, format)
	}
	return list
}

// String returns the format's name.
func (f Format) String() string { return formats[f].name }

// Meaning describes the format in a few words.
func (f Format) Meaning() string { return formats[f].meaning }

// PrefixSize returns the number of bytes before each record.
func (f Format) PrefixSize() int { return formats[f].prefix.size }

// Blocked reports whether records come in blocks that start with a BDW.
func (f Format) Blocked() bool { return f == FixedBlocked || f == Spanned || f == VariableBlocked }

// word returns the prefix at the start of data as a big-endian integer.
func (p *prefix) word(data []byte) uint32 {
	if p.size == 2 {
		return uint32(binary.BigEndian.Uint16(data))
	}
	return binary.BigEndian.Uint32(data)
}

// parse returns the length of the record after a prefix, and the bits that are not the length.
func (p *prefix) parse(word uint32) (length int64, rest uint32) {
	if p.littleEndian {
		word = bits.ReverseBytes32(word) >> (32 - 8*p.size)
	}
	length = int64(word >> p.shift & p.mask)
	if p.inclusive {
		length -= int64(p.size)
	}
	return length, word &^ (p.mask << p.shift)
}
