package scan

import (
	"math"
	"math/bits"
)

// extent says that every value lies in [low, high] and is a multiple of 1<<shift.
type extent struct {
	low, high int64
	shift     uint8
	known     bool
}

// bounds returns the extent of the vector's ints, finding it if need be.
func (v *Vector) bounds() extent {
	if !v.extent.known {
		v.extent = measure(v.ints, v.nulls)
	}
	return v.extent
}

func measure(ints []int64, nulls []bool) extent {
	low, high, anyBits := int64(math.MaxInt64), int64(math.MinInt64), int64(0)
	for i, n := range ints {
		if nulls == nil || !nulls[i] {
			low, high, anyBits = min(low, n), max(high, n), anyBits|n
		}
	}
	if low > high {
		low, high = 0, 0
	}
	return extent{low: low, high: high, shift: uint8(min(bits.TrailingZeros64(uint64(anyBits)), 62)), known: true}
}

// steps is the distance from low to high, in units of 1<<shift.
func (e extent) steps() uint64 { return uint64(e.high-e.low) >> e.shift }

// magnitudeBits is the bit length of the largest absolute value.
func (e extent) magnitudeBits() int {
	return max(bits.Len64(magnitude(e.low)), bits.Len64(magnitude(e.high)))
}

func magnitude(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}

func (e extent) covers(other extent) bool {
	return e.known && e.low <= other.low && other.high <= e.high && e.shift <= other.shift
}

func (e extent) union(other extent) extent {
	if !e.known {
		return other
	}
	return extent{low: min(e.low, other.low), high: max(e.high, other.high), shift: min(e.shift, other.shift), known: true}
}
