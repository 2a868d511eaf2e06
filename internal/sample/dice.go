package sample

import "math/bits"

// dice is a SplitMix64 generator. Unlike those of math/rand it can be seeded anew for each record
// at no cost, with unrelated results for neighbouring seeds.
type dice struct{ state uint64 }

// topic keeps apart the dice for different things with the same index.
type topic uint32

const (
	tapeTopic topic = iota
	chainTopic
	saveTopic
	objectTopic
	outcomeTopic
)

func (s *site) dice(t topic, index int) dice {
	d := dice{s.seed}
	d.state = d.next() ^ uint64(t)
	d.state = d.next() ^ uint64(index)
	return dice{d.next()}
}

func (d *dice) next() uint64 {
	d.state += 0x9E3779B97F4A7C15
	z := (d.state ^ d.state>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

// between returns a number from low to high, inclusive.
func (d *dice) between(low, high int64) int64 {
	offset, _ := bits.Mul64(d.next(), uint64(high-low+1))
	return low + int64(offset)
}

func (d *dice) below(n int) int { return int(d.between(0, int64(n)-1)) }

// skewed is below, with low numbers the more likely.
func (d *dice) skewed(n int) int { return min(d.below(n), d.below(n)) }

func (d *dice) percent(chance int) bool { return d.below(100) < chance }

// size returns a number from 1 to 2^powers, with each order of magnitude as likely as another.
func (d *dice) size(powers int) int64 {
	low := int64(1) << d.below(powers)
	return d.between(low, 2*low)
}

// pick returns one of the choices; a repeated one is the more likely.
func pick[T any](d *dice, choices ...T) T { return choices[d.below(len(choices))] }
