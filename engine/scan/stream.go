package scan

import (
	"context"
	"io"
)

// Stream is the result of a plan. Workers prepare a few batches ahead of the reader.
type Stream struct {
	run     *Run
	cancel  context.CancelFunc
	batches chan *Batch
	// err is set before batches is closed.
	err error
}

// Start runs the plan. Columns that are not needed are never decoded, and come as NULL.
func (r *Run) Start(statement context.Context, plan *Node, needed []bool) *Stream {
	ctx, cancel := context.WithCancel(statement)
	s := &Stream{run: r, cancel: cancel, batches: make(chan *Batch)}
	r.track(s, true)
	go func() {
		defer close(s.batches)
		x := &execution{ctx: ctx, statement: statement, run: r, memory: account{budget: r.settings.Memory}}
		defer x.close()
		// The guard covers the work that steps do between their parallel phases.
		s.err = x.verify(x.serial(func(w *worker) { w.fail(s.produce(x, plan, needed)) }))
	}()
	return s
}

// Next returns a batch with at least one row, valid until the next call, or io.EOF.
func (s *Stream) Next() (*Batch, error) {
	if batch, ok := <-s.batches; ok {
		if batch == nil {
			return s.Next()
		}
		return batch, nil
	}
	if s.err != nil {
		return nil, s.err
	}
	return nil, io.EOF
}

// Close stops the workers and waits for them.
func (s *Stream) Close() {
	s.cancel()
	for open := true; open; {
		_, open = <-s.batches
	}
	s.run.track(s, false)
}

func (s *Stream) produce(x *execution, plan *Node, needed []bool) error {
	result, err := plan.start(x, needed)
	if err != nil {
		return err
	}
	result = result.withoutGaps()
	order := x.newTurnstile()
	return x.parallel(x.workersFor(result), func(_ int, w *worker) {
		// The batch that was sent stays whole in the spare arena while the next one is made.
		// The reader is done with it once it has taken another.
		spare := arenas.Get().(*arena)
		in := result.newReader(w)
		for p, ok := in.next(); ok; p, ok = in.next() {
			if len(p.rows) > 0 {
				batch := materialize(w, in, plan, needed, p.rows)
				if w.err != nil || !order.await(p.sequence) || !s.send(w, batch) {
					break
				}
				w.arena, spare = spare, w.arena
			}
			if p.last {
				order.finish(p.sequence)
			}
			w.reset()
		}
		if !w.stopped() && s.send(w, nil) {
			arenas.Put(spare)
		}
	})
}

func materialize(w *worker, in reader, plan *Node, needed []bool, rows []int32) *Batch {
	w.passing = true
	batch := &Batch{Rows: len(rows), Columns: w.vectors.take(len(needed))}
	for i, isNeeded := range needed {
		if isNeeded {
			batch.Columns[i] = in.column(i, rows)
		} else {
			batch.Columns[i] = w.allNull(plan.types[i], len(rows))
		}
	}
	w.passing = false
	return batch
}

// send hands a batch to the reader. A nil one only shows that the reader has moved on.
func (s *Stream) send(w *worker, batch *Batch) bool {
	select {
	case s.batches <- batch:
		return true
	case <-w.execution.ctx.Done():
		return !w.stopped()
	}
}
