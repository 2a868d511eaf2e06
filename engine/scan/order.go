package scan

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/recql/recql/tables"
)

// ordering sorts stored rows by their keys, a word of one key at a time: it ranks the rows by that
// word, and goes on to the next only within each run of equal ranks. Equal rows keep their order.
type ordering struct {
	worker     *worker
	keys       []*Vector
	descending []bool
	spare      []rankedRow
}

type rankedRow struct {
	rank uint64
	row  int32
}

// orderingBytes is the memory that sorting takes for each row.
const orderingBytes = 2 * 16

// firstRows returns the first limit of n rows in sorted order, unless the worker is stopped.
func (o *ordering) firstRows(n, limit int) []int32 {
	var held holding
	if held.resize(o.worker, n*orderingBytes); o.worker.err != nil {
		return nil
	}
	defer held.resize(o.worker, 0)
	ranked := makeLarge[rankedRow](n, n)
	for row := range ranked {
		ranked[row].row = int32(row)
	}
	o.refine(ranked, limit, 0, 0)
	order := make([]int32, min(n, limit))
	for i := range order {
		order[i] = ranked[i].row
	}
	return order
}

// A text's rank is its next bytes, then a tag: 0 for NULL, or else one more than the bytes that are left.
const (
	rankedTextBytes = 7
	moreTextTag     = rankedTextBytes + 2
	// deepestText is where ranking gives way to comparing, so that long equal texts cost no more than a look.
	deepestText = 16 * rankedTextBytes
)

// refine sorts rows that agree in the keys before this one, and in its first skipped bytes.
// Only the first wanted of them need end up in order.
func (o *ordering) refine(rows []rankedRow, wanted, key, skipped int) {
	if len(rows) < 2 || key == len(o.keys) || len(rows) > batchRows && o.worker.stopped() {
		return
	}
	v := o.keys[key]
	if !isRankable(v) || skipped > deepestText {
		o.sortByComparing(rows, key)
		return
	}
	flip := -uint64(bit(o.descending[key]))
	for i := range rows {
		rows[i].rank = rankOf(v, int(rows[i].row), skipped) ^ flip
	}
	o.sortByRank(rows)
	for start, end := 0, 0; start < min(len(rows), wanted); start = end {
		rank := rows[start].rank
		for end++; end < len(rows) && rows[end].rank == rank; {
			end++
		}
		if v.kind == tables.Text && byte(rank^flip) == moreTextTag {
			o.refine(rows[start:end], wanted-start, key, skipped+rankedTextBytes)
		} else {
			o.refine(rows[start:end], wanted-start, key+1, 0)
		}
		if start/batchRows != end/batchRows && o.worker.stopped() {
			return
		}
	}
}

// isRankable leaves out the least int64 beside NULL, whose rank it would share.
func isRankable(v *Vector) bool {
	return v.kind == tables.Text || v.ints != nil && (v.nulls == nil || v.bounds().low > math.MinInt64)
}

func rankOf(v *Vector, row, skipped int) uint64 {
	switch {
	case v.IsNull(row):
		return 0
	case v.kind != tables.Text:
		return uint64(v.ints[row]) ^ 1<<63
	}
	text := v.Text(row)[skipped:]
	var word [8]byte
	copy(word[:rankedTextBytes], text)
	return binary.BigEndian.Uint64(word[:]) | uint64(min(len(text)+1, moreTextTag))
}

// sortByRank is a stable radix sort, from the highest bits in which the ranks differ.
func (o *ordering) sortByRank(rows []rankedRow) {
	const few = 24
	if len(rows) <= few {
		for i, moved := range rows {
			for ; i > 0 && rows[i-1].rank > moved.rank; i-- {
				rows[i] = rows[i-1]
			}
			rows[i] = moved
		}
		return
	}
	var differing uint64
	for _, r := range rows {
		differing |= r.rank ^ rows[0].rank
	}
	if differing == 0 || len(rows) > batchRows && o.worker.stopped() {
		return
	}
	shift := max(bits.Len64(differing)-8, 0) & 63
	var next [256]int
	for _, r := range rows {
		next[byte(r.rank>>shift)]++
	}
	total := 0
	for digit, count := range next {
		next[digit], total = total, total+count
	}
	o.spare = extend(o.spare, len(rows))
	for _, r := range rows {
		o.spare[next[byte(r.rank>>shift)]] = r
		next[byte(r.rank>>shift)]++
	}
	copy(rows, o.spare)
	start := 0
	for _, end := range next {
		if end-start > 1 && shift > 0 {
			o.sortByRank(rows[start:end])
		}
		start = end
	}
}

func (o *ordering) sortByComparing(rows []rankedRow, key int) {
	comparisons, abandoned := 0, false
	slices.SortFunc(rows, func(a, b rankedRow) int {
		if comparisons++; comparisons%(1<<16) == 0 {
			abandoned = o.worker.stopped()
		}
		if abandoned {
			return 0 // a sort of equal rows ends at once
		}
		return cmp.Or(o.compare(a.row, b.row, key), cmp.Compare(a.row, b.row))
	})
}

// compare orders two rows by the keys from the given one on.
func (o *ordering) compare(a, b int32, key int) int {
	for ; key < len(o.keys); key++ {
		if order := compareRows(o.keys[key], int(a), o.keys[key], int(b)); order != 0 {
			return order * (1 - 2*bit(o.descending[key]))
		}
	}
	return 0
}
