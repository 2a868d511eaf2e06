package scan

import (
	"math"
	"sync/atomic"
)

// NoLimit is the count that keeps every row.
const NoLimit = math.MaxInt64

// Limit skips offset rows and keeps the count that follow.
func Limit(in *Node, offset, count int64, label string) *Node {
	end := offset + min(count, NoLimit-offset)
	return &Node{
		types:    in.types,
		inputs:   []*Node{in},
		estimate: min(in.estimate, count),
		needs:    func(needed []bool) [][]bool { return [][]bool{needed} },
		describe: labelled(label),
		open: func(x *execution, inputs []source, _ []bool) (source, error) {
			shared := &limitState{order: x.newTurnstile(), offset: offset, end: end}
			return inputs[0].withoutGaps().through(func(w *worker, in reader) reader { return &limitReader{reader: in, worker: w, limitState: shared} }), nil
		},
	}
}

type limitState struct {
	order       *turnstile
	offset, end int64
	// seen counts the rows of the blocks that have had their turn.
	seen atomic.Int64
}

type limitReader struct {
	reader
	*limitState
	worker *worker
	// inBlock says that more parts of the block numbered sequence are to come.
	inBlock  bool
	sequence int
}

func (r *limitReader) next() (part, bool) {
	isFull := r.seen.Load() >= r.end
	if r.worker.err != nil || isFull && !r.inBlock {
		return part{}, false
	}
	p, ok := part{sequence: r.sequence, last: true}, true
	if !isFull {
		p, ok = r.reader.next()
	}
	if !ok {
		return p, false
	}
	if (len(p.rows) > 0 || r.worker.err != nil) && !r.order.await(p.sequence) {
		return part{}, false
	}
	if r.worker.err != nil && r.seen.Load() >= r.end {
		r.worker.err = nil // it arose in a block that was read ahead and is not wanted
	}
	if n := int64(len(p.rows)); n > 0 {
		before := r.seen.Add(n) - n
		p.rows = p.rows[min(max(r.offset-before, 0), n):min(max(r.end-before, 0), n)]
	}
	r.inBlock, r.sequence = !p.last, p.sequence
	if p.last {
		r.order.finish(p.sequence)
	}
	return p, true
}
