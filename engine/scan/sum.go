package scan

import (
	"math/big"
	"math/bits"

	"github.com/recql/recql/tables"
)

// total is a 128-bit sum of int64s, which no number of rows can overflow.
type total struct {
	low   uint64
	high  int64
	count int64
}

func (t *total) add(n int64) {
	var carry uint64
	t.low, carry = bits.Add64(t.low, uint64(n), 0)
	t.high += n>>63 + int64(carry)
	t.count++
}

func (t *total) addTotal(other total) {
	var carry uint64
	t.low, carry = bits.Add64(t.low, other.low, 0)
	t.high += other.high + int64(carry)
	t.count += other.count
}

// sums keeps each group's exact sum and count.
type sums struct {
	typ    tables.Type
	totals []total
	// wide has the sums of the values that needed more than an int64.
	wide []big.Int
}

func (s *sums) add(_ *worker, in groupedRows, arguments []Vector) {
	s.totals = extend(s.totals, in.groups)
	totals, v := s.totals, &arguments[0]
	switch {
	case v.bigs != nil:
		s.wide = extend(s.wide, in.groups)
		for row := range v.bigs {
			if group := in.of(row); !v.IsNull(row) {
				s.wide[group].Add(&s.wide[group], &v.bigs[row])
				totals[group].count++
			}
		}
	case v.nulls != nil:
		for row, n := range v.ints {
			present := int64(1 - bit(v.nulls[row]))
			t := &totals[in.of(row)]
			t.add(n * present)
			t.count += present - 1
		}
	case in.numbers == nil:
		totals[0].addTotal(totalOf(v.ints))
	default:
		for row, group := range in.numbers[:len(v.ints)] {
			totals[group].add(v.ints[row])
		}
	}
}

// totalOf adds the halves of the values apart, so that the loop carries nothing over.
func totalOf(ints []int64) total {
	var lows uint64
	var highs int64
	for _, n := range ints {
		lows += uint64(uint32(n))
		highs += n >> 32
	}
	sum := total{low: uint64(highs) << 32, high: highs >> 32}
	sum.addTotal(total{low: lows, count: int64(len(ints))})
	return sum
}

func (s *sums) absorb(_ *worker, other accumulator, numbers []int32, groups int) {
	theirs := other.(*sums)
	s.totals = extend(s.totals, groups)
	for i, t := range theirs.totals {
		s.totals[numbers[i]].addTotal(t)
	}
	if theirs.wide != nil {
		s.wide = extend(s.wide, groups)
	}
	for i := range theirs.wide {
		s.wide[numbers[i]].Add(&s.wide[numbers[i]], &theirs.wide[i])
	}
}

func (s *sums) result(_ *worker, order []int32, groups int) Vector {
	s.totals = extend(s.totals, groups)
	out := NewVector(s.typ)
	out.ints = make([]int64, 0, len(order))
	var sum, low big.Int
	for _, group := range order {
		switch t := s.totals[group]; {
		case t.count == 0:
			out.AddNull()
		case s.wide == nil && t.high == int64(t.low)>>63:
			out.AddInt(int64(t.low))
		default:
			sum.Lsh(sum.SetInt64(t.high), 64).Add(&sum, low.SetUint64(t.low))
			if int(group) < len(s.wide) {
				sum.Add(&sum, &s.wide[group])
			}
			out.AddBig(&sum)
		}
	}
	return out
}

func (s *sums) bytes() int { return 24*cap(s.totals) + 64*cap(s.wide) }
