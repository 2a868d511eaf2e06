package operator

import (
	"sort"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/recql/recql/engine/internal/exact"
)

// Frame is the rows of its partition that a window function sees from each row.
type Frame struct{ Start, End FrameBound }

// FrameBound is one end of a Frame.
type FrameBound struct {
	Kind BoundKind
	// At is the distance from the current row for ByRows, and for ByValue the column that holds the bound's value.
	At int
}

// BoundKind is the way in which a FrameBound is found.
type BoundKind uint8

// The kinds of frame bound.
const (
	Unbounded BoundKind = iota
	ByPeers             // the first or last row that sorts with the current one
	ByRows
	ByValue
)

// partition is the sorted rows that share the PARTITION BY keys of a call.
type partition struct {
	call    *WindowCall
	entries []sortEntry
	column  int
	// peers holds for each row the span of those that sort with it.
	peers []span
}

// span is the rows from start up to, and without, end.
type span struct{ start, end int }

func (p *partition) fill(ctx *sql.Context, held *memory) error {
	allKeys := make([]bool, len(p.entries[0].keys))
	p.peers = make([]span, 0, len(p.entries))
	for start := 0; start < len(p.entries); start = len(p.peers) {
		size := runLength(p.entries[start:], allKeys)
		for range size {
			p.peers = append(p.peers, span{start, start + size})
		}
	}
	if p.call.Aggregate != nil {
		return p.aggregate(ctx, held)
	}
	denseRank := int64(0)
	for at, entry := range p.entries {
		if p.peers[at].start == at {
			denseRank++
		}
		entry.row[p.column] = p.valueAt(at, denseRank)
	}
	return nil
}

func (p *partition) valueAt(at int, denseRank int64) any {
	size, count := len(p.entries), p.call.Count
	switch p.call.Function {
	case "ROW_NUMBER":
		return int64(at + 1)
	case "RANK":
		return int64(p.peers[at].start + 1)
	case "DENSE_RANK":
		return denseRank
	case "PERCENT_RANK":
		return float64(p.peers[at].start) / float64(max(size-1, 1))
	case "CUME_DIST":
		return float64(p.peers[at].end) / float64(size)
	case "NTILE":
		small, larger := size/count, size%count
		if at < larger*(small+1) {
			return int64(at/(small+1) + 1)
		}
		return int64((at-larger)/small + 1)
	case "LAG":
		return p.neighbour(at, at-count)
	case "LEAD":
		return p.neighbour(at, at+count)
	}
	frame := p.frame(at)
	source := frame.start + count - 1 // FIRST_VALUE has the count 1
	if p.call.Function == "LAST_VALUE" {
		source = frame.end - 1
	}
	if source < frame.start || source >= frame.end {
		return nil
	}
	return p.entries[source].row[p.call.Args[0]]
}

// neighbour returns the first argument in another row or, past the partition, the second in this one.
func (p *partition) neighbour(at, other int) any {
	if other < 0 || other >= len(p.entries) {
		return p.entries[at].row[p.call.Args[1]]
	}
	return p.entries[other].row[p.call.Args[0]]
}

func (p *partition) frame(at int) span {
	start := p.boundary(p.call.Frame.Start, at, 0)
	return span{start, max(start, p.boundary(p.call.Frame.End, at, 1))}
}

// boundary returns the first row of a frame for the side 0, and the one after its last for the side 1.
func (p *partition) boundary(bound FrameBound, at, side int) int {
	switch bound.Kind {
	case ByPeers:
		return [2]int{p.peers[at].start, p.peers[at].end}[side]
	case ByRows:
		return min(max(at+bound.At+side, 0), len(p.entries))
	case ByValue:
		value := p.entries[at].row[bound.At : bound.At+1]
		return sort.Search(len(p.entries), func(i int) bool {
			return exact.OrderRows(p.entries[i].keys[len(p.call.Partition):], value, p.call.Descending) >= side
		})
	}
	return side * len(p.entries)
}

// aggregate adds only the new rows while the frame grows. A frame that shrinks toward the end of
// the partition grows when the rows are taken from the last.
func (p *partition) aggregate(ctx *sql.Context, held *memory) error {
	call := p.call
	backward := call.Frame.Start.Kind != Unbounded && call.Frame.End.Kind == Unbounded && !call.Aggregate.Lists()
	var accumulator exact.Accumulator
	var covered span
	var result any
	for step := range p.entries {
		at := step
		if backward {
			at = len(p.entries) - 1 - step
		}
		if frame := p.frame(at); step == 0 || frame != covered {
			fresh := span{covered.end, frame.end}
			if backward {
				fresh = span{frame.start, covered.start}
			}
			if step == 0 || !backward && frame.start != covered.start || fresh.start > fresh.end {
				accumulator, fresh = exact.Accumulator{}, frame
			}
			if err := p.accumulate(ctx, &accumulator, fresh); err != nil {
				return err
			}
			covered, result = frame, accumulator.Result(call.Aggregate)
			if call.Aggregate.Lists() {
				const itemBytes = 16
				if err := held.add(int64(frame.end-frame.start) * itemBytes); err != nil {
					return err
				}
			}
		}
		p.entries[at].row[p.column] = result
	}
	return nil
}

func (p *partition) accumulate(ctx *sql.Context, accumulator *exact.Accumulator, rows span) error {
	for _, entry := range p.entries[rows.start:rows.end] {
		if _, err := accumulator.Add(p.call.Aggregate, pick(entry.row, p.call.Args)); err != nil {
			return err
		}
	}
	return ctx.Err()
}
