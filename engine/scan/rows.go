package scan

import (
	"bytes"
	"cmp"
	"math/big"

	"github.com/recql/recql/tables"
)

// This file moves and compares the rows of vectors, whatever their kind.

// blank returns a vector of n rows whose values are yet to be set.
func (a *arena) blank(t tables.Type, n int) Vector {
	v := Vector{kind: t.Kind, scale: t.Scale, rows: n}
	switch t.Kind {
	case tables.Text:
		v.offsets = a.offsets.zeroed(n + 1)
	case tables.Float:
		v.floats = a.floats.take(n)
	default:
		v.ints = a.ints.take(n)
	}
	return v
}

func (a *arena) allNull(t tables.Type, n int) Vector {
	v := a.blank(t, n)
	v.nulls = fill(a.flags.take(n), true)
	return v
}

func (v *Vector) valueType() tables.Type { return tables.Type{Kind: v.kind, Scale: v.scale} }

// gather returns the given rows of v. The result may share memory with v.
func (a *arena) gather(v *Vector, rows []int32) Vector {
	out := Vector{kind: v.kind, scale: v.scale, rows: len(rows), words: v.words, extent: v.extent}
	out.nulls = pick(&a.flags, v.nulls, rows)
	switch {
	case v.words != nil:
		out.codes = pick(&a.codes, v.codes, rows)
	case v.kind == tables.Text:
		out.text, out.offsets = a.gatherText(v, rows)
	case v.bigs != nil:
		out.bigs = a.bigs.take(len(rows))
		for i, row := range rows {
			out.bigs[i].Set(&v.bigs[row])
		}
		a.narrow(&out)
	default:
		out.ints, out.floats = pick(&a.ints, v.ints, rows), pick(&a.floats, v.floats, rows)
	}
	return out
}

func (a *arena) gatherText(v *Vector, rows []int32) ([]byte, []uint32) {
	if isPrefix(rows) {
		return v.text, v.offsets[:len(rows)+1]
	}
	offsets := a.offsets.take(len(rows) + 1)
	offsets[0] = 0
	for i, row := range rows {
		offsets[i+1] = offsets[i] + v.offsets[row+1] - v.offsets[row]
	}
	text := a.text.take(int(offsets[len(rows)]))
	for i, row := range rows {
		copy(text[offsets[i]:], v.text[v.offsets[row]:v.offsets[row+1]])
	}
	return text, offsets
}

// gatherCoded is gather for a vector that only ever grows. Its text is not copied: while there
// are few enough rows, they serve as the words of the given family.
func (a *arena) gatherCoded(v *Vector, rows []int32, family uint64) Vector {
	if v.kind != tables.Text || v.rows > maxWords {
		return a.gather(v, rows)
	}
	out := Vector{rows: len(rows), words: v.asWords(family), codes: a.codes.take(len(rows))}
	out.nulls = pick(&a.flags, v.nulls, rows)
	for i, row := range rows {
		out.codes[i] = uint16(row)
	}
	return out
}

func (a *arena) gatherAll(columns []Vector, rows []int32) []Vector {
	gathered := a.vectors.take(len(columns))
	for i := range columns {
		gathered[i] = a.gather(&columns[i], rows)
	}
	return gathered
}

// narrow moves a vector of bigs to ints when they all fit.
func (a *arena) narrow(v *Vector) {
	ints := a.ints.take(v.rows)
	for i := range v.bigs {
		if !v.bigs[i].IsInt64() && !v.IsNull(i) {
			return
		}
		ints[i] = v.bigs[i].Int64()
	}
	v.ints, v.bigs, v.extent = ints, nil, extent{}
}

// addRow adds a copy of a row of another vector of the same type.
func (v *Vector) addRow(from *Vector, row int) {
	switch {
	case from.IsNull(row):
		v.AddNull()
	case from.kind == tables.Text:
		v.AddText(from.Text(row))
	case from.kind == tables.Float:
		v.AddFloat(from.floats[row])
	case from.bigs != nil:
		v.AddBig(&from.bigs[row])
	default:
		v.AddInt(from.ints[row])
	}
}

func (v *Vector) addRows(from *Vector, rows []int32) {
	if from.kind == tables.Text {
		v.offsets = reserve(v.offsets, len(rows))
		v.text = reserve(v.text, 16*len(rows))
	} else if from.ints != nil && v.bigs == nil {
		v.ints = reserve(v.ints, len(rows))
		if from.nulls == nil && v.nulls == nil {
			for _, row := range rows {
				v.ints = append(v.ints, from.ints[row])
			}
			v.rows += len(rows)
			return
		}
	}
	for _, row := range rows {
		v.addRow(from, int(row))
	}
}

// reserve makes room for n more items. It doubles, where append would copy a large slice many more times.
func reserve[T any](items []T, n int) []T {
	if cap(items)-len(items) >= n {
		return items
	}
	grown := makeLarge[T](len(items), len(items)+max(n, len(items)))
	copy(grown, items)
	return grown
}

// extend lengthens items to n with zero values.
func extend[T any](items []T, n int) []T {
	if n <= len(items) {
		return items
	}
	return reserve(items, n-len(items))[:n]
}

// bytes is the memory that a vector made by NewVector holds.
func (v *Vector) bytes() int {
	const bigIntBytes = 64
	return cap(v.nulls) + cap(v.text) + 4*cap(v.offsets) + 8*(cap(v.ints)+cap(v.floats)) + bigIntBytes*cap(v.bigs)
}

// compareRows orders two rows of the same type, NULL first. Text goes by code point, which is
// the byte order of UTF-8.
func compareRows(a *Vector, i int, b *Vector, j int) int {
	if aNull, bNull := a.IsNull(i), b.IsNull(j); aNull || bNull {
		return bit(bNull) - bit(aNull)
	}
	switch {
	case a.kind == tables.Text:
		return bytes.Compare(a.Text(i), b.Text(j))
	case a.kind == tables.Float:
		return cmp.Compare(a.floats[i], b.floats[j])
	case a.bigs == nil && b.bigs == nil:
		return cmp.Compare(a.ints[i], b.ints[j])
	case a.bigs == nil:
		return -compareBig(&b.bigs[j], a.ints[i])
	case b.bigs == nil:
		return compareBig(&a.bigs[i], b.ints[j])
	default:
		return a.bigs[i].Cmp(&b.bigs[j])
	}
}

func compareBig(x *big.Int, n int64) int {
	if x.IsInt64() {
		return cmp.Compare(x.Int64(), n)
	}
	return x.Sign()
}

// eitherNull marks the rows that are NULL in either of two vectors.
func (a *arena) eitherNull(x, y []bool) []bool {
	if x == nil {
		return y
	}
	if y == nil {
		return x
	}
	nulls := a.flags.take(len(x))
	for i := range nulls {
		nulls[i] = bit(x[i])|bit(y[i]) != 0
	}
	return nulls
}

// ownNulls gives the vector a list of NULLs that may be changed.
func (a *arena) ownNulls(v *Vector) []bool {
	nulls := a.flags.zeroed(v.rows)
	copy(nulls, v.nulls)
	v.nulls = nulls
	return nulls
}
