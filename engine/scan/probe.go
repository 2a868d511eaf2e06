package scan

// probeReader reads one side of a join past the held side. A part of its input may give many
// parts, so what must outlast one of them is kept outside the arena.
type probeReader struct {
	*joinTable
	worker *worker
	in     reader
	finder *keyFinder

	input part
	// rows are the input's rows, numbers their keys, and found whether each has had a match.
	rows, numbers []int32
	found         []bool
	// row and member are the next pair to be made.
	row, member int
	state       probeState

	// The pairs of the current part. One side of them all may be nil, and is then NULL.
	probeRows, heldRows []int32
	// room holds the pairs: a join above this one may make several parts of them.
	room slab[int32]
	// leftover is the next held row to look at, once the input is at its end.
	leftover int
}

type probeState uint8

const (
	awaitingInput probeState = iota
	pairing
	listingProbeRows
	listingHeldRows
	done
)

func (t *joinTable) newReader(w *worker, in reader) reader {
	t.probing.Add(1)
	return &probeReader{joinTable: t, worker: w, in: in, finder: newKeyFinder(t.keys)}
}

func (r *probeReader) next() (part, bool) {
	if r.state == awaitingInput {
		r.advance()
	}
	if r.state == done || r.worker.stopped() {
		return part{}, false
	}
	var rows []int32
	switch r.room.used = 0; r.state {
	case pairing:
		rows = r.pair()
	case listingProbeRows:
		rows = r.listProbeRows()
	default:
		rows = r.listHeldRows()
		return part{sequence: int(r.blocks.Load()), last: r.state == done, rows: rows}, true
	}
	return part{sequence: r.input.sequence, last: r.input.last && r.state == awaitingInput, rows: rows}, true
}

func (r *probeReader) advance() {
	w := r.worker
	var ok bool
	if r.input, ok = r.in.next(); !ok {
		r.state = done
		if r.probing.Add(-1) == 0 && r.matched != nil && !r.finished.Swap(true) {
			r.state = listingHeldRows
		}
		return
	}
	for blocks := r.blocks.Load(); blocks <= int64(r.input.sequence); blocks = r.blocks.Load() {
		r.blocks.CompareAndSwap(blocks, int64(r.input.sequence)+1)
	}
	r.rows, r.numbers = append(r.rows[:0], r.input.rows...), r.numbers[:0]
	if len(r.rows) > 0 {
		numbers, _ := r.finder.number(w.arena, evalAll(w, r.probeKeys, r.in, r.input.rows), len(r.rows), false)
		r.numbers = append(r.numbers, numbers...)
	}
	r.found = append(r.found[:0], w.flags.zeroed(len(r.rows))...)
	r.row, r.member, r.state = 0, 0, pairing
}

// pair makes the next batch of pairs with equal keys, and returns those that the join gives.
func (r *probeReader) pair() []int32 {
	w := r.worker
	places := r.makePairs()
	r.probeRows = pick(&r.room, r.rows, places)
	if len(places) == len(r.rows) && r.isUnique && isPrefix(r.input.rows) {
		r.probeRows = r.input.rows
	}
	pairs := w.allRows(len(places))
	if r.on.Condition != nil {
		pairs = r.on.Condition.keep(w, r, pairs)
	}

	listsProbeRows := r.on.KeepsLeft && !r.holdsLeft
	if listsProbeRows {
		for _, pair := range pairs {
			r.found[places[pair]] = true
		}
	} else if r.matched != nil {
		for _, pair := range pairs {
			if mark := &r.matched[r.heldRows[pair]]; !mark.Load() {
				mark.Store(true)
			}
		}
	}
	if r.row == len(r.rows) {
		if r.state = awaitingInput; listsProbeRows {
			r.state = listingProbeRows
		}
	}
	return pairs
}

// makePairs sets heldRows, and returns each pair's place in the input's rows.
func (r *probeReader) makePairs() []int32 {
	most := max(len(r.rows), batchRows)
	places, held := r.worker.indexes.take(most), r.room.take(most)
	n := 0
	if r.isUnique {
		for place, number := range r.numbers {
			if members := r.membersOf(number); len(members) > 0 {
				places[n], held[n] = int32(place), members[0]
				n++
			}
		}
		r.row = len(r.rows)
	}
	for r.row < len(r.rows) && n < most {
		members := r.membersOf(r.numbers[r.row])[r.member:]
		copied := copy(held[n:], members)
		fill(places[n:n+copied], int32(r.row))
		n += copied
		if r.member += copied; copied == len(members) {
			r.row, r.member = r.row+1, 0
		}
	}
	r.heldRows = held[:n]
	return places[:n]
}

// listProbeRows gives the input's rows that had no match.
func (r *probeReader) listProbeRows() []int32 {
	r.probeRows, r.heldRows = r.room.take(len(r.rows))[:0], nil
	for place, found := range r.found {
		if !found {
			r.probeRows = append(r.probeRows, r.rows[place])
		}
	}
	r.state = awaitingInput
	return r.worker.allRows(len(r.probeRows))
}

// listHeldRows is listProbeRows for held left rows. They form one block after the input's last.
func (r *probeReader) listHeldRows() []int32 {
	r.probeRows, r.heldRows = nil, r.room.take(batchRows)[:0]
	for ; r.leftover < len(r.matched) && len(r.heldRows) < batchRows; r.leftover++ {
		if !r.matched[r.leftover].Load() {
			r.heldRows = append(r.heldRows, int32(r.leftover))
		}
	}
	if r.leftover == len(r.matched) {
		r.state = done
	}
	return r.worker.allRows(len(r.heldRows))
}

func (r *probeReader) column(index int, pairs []int32) Vector {
	w, t := r.worker, r.types[index]
	isLeft := index < r.leftWidth
	if !isLeft {
		index -= r.leftWidth
	}
	switch isHeld := isLeft == r.holdsLeft; {
	case isHeld && r.heldRows != nil:
		return w.gatherCoded(&r.joinTable.rows.columns[index], pick(&w.indexes, r.heldRows, pairs), r.families[index])
	case !isHeld && r.probeRows != nil:
		return r.in.column(index, pick(&w.indexes, r.probeRows, pairs))
	default:
		return w.allNull(t, len(pairs))
	}
}
