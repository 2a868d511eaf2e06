package scan

import (
	"slices"
	"sync/atomic"

	"github.com/recql/recql/tables"
)

const (
	// laneBlocks is how many sequence numbers a Union sets aside for an input.
	laneBlocks = 1 << 24
	// maxLanes keeps sequence numbers within what a row's position has room for.
	maxLanes = 127
)

// Union gives the rows of each input in turn. Their columns are of the kinds and scales of types.
// It returns nil for more inputs than it can number.
func Union(inputs []*Node, types []tables.Type, label string) *Node {
	n := &Node{types: types, inputs: inputs, describe: labelled(label), open: openUnion}
	n.needs = func(needed []bool) [][]bool { return slices.Repeat([][]bool{needed}, len(inputs)) }
	for _, input := range inputs {
		n.estimate += input.estimate
	}
	if n.leaves() > maxLanes {
		return nil
	}
	return n
}

func (n *Node) leaves() (count int) {
	for _, input := range n.inputs {
		count += input.leaves()
	}
	return max(count, 1)
}

func openUnion(_ *execution, inputs []source, _ []bool) (source, error) {
	all := source{newReader: func(w *worker) reader { return &unionReader{worker: w, rest: inputs} }}
	for _, input := range inputs {
		all.parallelism += input.parallelism
		all.lanes += max(input.lanes, 1)
	}
	return all, nil
}

type unionReader struct {
	reader // nil between inputs
	worker *worker
	rest   []source
	// first is the sequence number of the current input's first block.
	first int
}

func (r *unionReader) next() (part, bool) {
	for len(r.rest) > 0 && !r.worker.stopped() {
		if r.reader == nil {
			r.reader = r.rest[0].newReader(r.worker)
		}
		if p, ok := r.reader.next(); ok {
			p.sequence += r.first
			return p, true
		}
		r.first += laneBlocks * max(r.rest[0].lanes, 1)
		r.reader, r.rest = nil, r.rest[1:]
	}
	return part{}, false
}

// withoutGaps numbers the blocks in the way that a turnstile needs. With lanes, that takes a single reader.
func (s source) withoutGaps() source {
	if s.lanes == 0 {
		return s
	}
	taken := new(atomic.Bool)
	return source{parallelism: 1, newReader: func(w *worker) reader {
		if taken.Swap(true) {
			return &countingReader{}
		}
		return &countingReader{reader: s.newReader(w)}
	}}
}

// countingReader makes a block of each part. Without a reader it has none.
type countingReader struct {
	reader
	parts int
}

func (r *countingReader) next() (part, bool) {
	if r.reader == nil {
		return part{}, false
	}
	p, ok := r.reader.next()
	p.sequence, p.last = r.parts, true
	r.parts++
	return p, ok
}
