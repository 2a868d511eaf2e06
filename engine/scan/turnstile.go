package scan

import "sync"

// turnstile lets workers act on blocks in the order of their sequence numbers.
type turnstile struct {
	execution *execution
	changed   *sync.Cond
	turn      int
	// early holds the blocks that were finished before their turn.
	early map[int]bool
}

func (x *execution) newTurnstile() *turnstile {
	t := &turnstile{execution: x, changed: sync.NewCond(new(sync.Mutex)), early: map[int]bool{}}
	x.turnstiles = append(x.turnstiles, t)
	return t
}

// await returns once all earlier blocks are finished, or false if the execution halts first.
func (t *turnstile) await(sequence int) bool {
	t.changed.L.Lock()
	defer t.changed.L.Unlock()
	for t.turn != sequence && !t.execution.halted.Load() {
		t.changed.Wait()
	}
	return t.turn == sequence
}

// finish ends a block. One that has nothing to do need not await its turn first.
func (t *turnstile) finish(sequence int) {
	t.changed.L.Lock()
	defer t.changed.L.Unlock()
	if sequence != t.turn {
		t.early[sequence] = true
		return
	}
	for t.turn++; t.early[t.turn]; t.turn++ {
		delete(t.early, t.turn)
	}
	t.changed.Broadcast()
}

func (t *turnstile) wake() {
	t.changed.L.Lock()
	defer t.changed.L.Unlock()
	t.changed.Broadcast()
}
