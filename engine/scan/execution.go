package scan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/recql/recql/tables"
)

// execution is one pass through a plan.
type execution struct {
	// ctx ends with the stream; statement is the context that it was started in.
	ctx, statement context.Context
	run            *Run
	memory         account
	// halted tells workers to take no more blocks.
	halted atomic.Bool

	snapshots []*tables.Snapshot
	cursors   []*tables.Cursor
	// turnstiles are woken when the execution halts.
	turnstiles []*turnstile
}

// worker is the private state of one goroutine. After a failure its kernels go on with harmless
// values to the end of the part, so that only readers need to check err.
type worker struct {
	*arena
	execution *execution
	err       error
	// sequence is the table block being read, to report the earliest of several failures.
	sequence int
	// passing marks values that are on their way out and not worth caching.
	passing bool
	memos   map[*Expr]*memo
}

var arenas = sync.Pool{New: func() any { return new(arena) }}

func (x *execution) newWorker() *worker {
	w := &worker{arena: arenas.Get().(*arena), execution: x, memos: map[*Expr]*memo{}}
	w.reset()
	return w
}

func (w *worker) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// stopped reports whether the worker should take no more work.
func (w *worker) stopped() bool {
	if w.err == nil {
		select {
		case <-w.execution.ctx.Done():
			w.err = context.Cause(w.execution.ctx)
		default:
		}
	}
	return w.err != nil || w.execution.halted.Load()
}

func (x *execution) halt() {
	x.halted.Store(true)
	for _, t := range x.turnstiles {
		t.wake()
	}
}

func (x *execution) workersFor(s source) int {
	return max(1, min(s.parallelism, x.run.settings.Workers))
}

// parallel runs job on n workers and returns the failure that comes first in file order.
func (x *execution) parallel(n int, job func(index int, w *worker)) error {
	workers := make([]*worker, n)
	var group sync.WaitGroup
	for i := range workers {
		workers[i] = x.newWorker()
		if i > 0 {
			group.Go(func() { workers[i].guard(func() { job(i, workers[i]) }) })
		}
	}
	workers[0].guard(func() { job(0, workers[0]) })
	group.Wait()

	var first error
	firstSequence := math.MaxInt
	for _, w := range workers {
		if w.err != nil && w.sequence < firstSequence {
			first, firstSequence = w.err, w.sequence
		}
		arenas.Put(w.arena)
	}
	return first
}

// serial runs job on one worker.
func (x *execution) serial(job func(w *worker)) error {
	return x.parallel(1, func(_ int, w *worker) { job(w) })
}

// drain hands every part of the source to the consumer that newConsumer makes for each worker.
func (x *execution) drain(s source, newConsumer func(index int, w *worker, in reader) func(part)) error {
	return x.parallel(x.workersFor(s), func(index int, w *worker) {
		in := s.newReader(w)
		consume := newConsumer(index, w, in)
		for p, ok := in.next(); ok && w.err == nil; p, ok = in.next() {
			if len(p.rows) > 0 {
				consume(p)
			}
			w.reset()
		}
	})
}

var errFault = errors.New("a data file could not be read from its mapping; it may have shrunk during the query")

// guard turns a panic, or the fault of reading a mapped file that shrank, into the worker's error.
func (w *worker) guard(job func()) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case interface{ Addr() uintptr }:
			w.err = errFault
		default:
			w.err = fmt.Errorf("internal error in the scan: %v\n  the query may work with --no-pushdown; please report it", cause)
		}
		if w.err != nil {
			w.execution.halt()
		}
	}()
	job()
}

// verify prefers the news that a file changed under the scan to whatever came of it.
func (x *execution) verify(outcome error) error {
	if x.ctx.Err() != nil && outcome != nil {
		return outcome
	}
	for _, snapshot := range x.snapshots {
		if err := snapshot.Verify(); err != nil {
			return err
		}
	}
	return outcome
}

func (x *execution) close() {
	for _, cursor := range x.cursors {
		cursor.Close()
	}
	x.memory.releaseAll()
}
