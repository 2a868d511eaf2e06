package format

import "io"

// writeSize is how much output is gathered for one write to the destination.
const writeSize = 256 << 10

// output is a buffer that formats append to directly, which a bufio.Writer does not allow across rows.
type output struct {
	w      io.Writer
	buffer []byte
	spare  []byte
}

// spillDuring writes a full buffer while fill appends to an empty one. In an export, the system's
// work on the bytes takes as long as formatting them.
func (o *output) spillDuring(fill func()) error {
	if len(o.buffer) < writeSize {
		fill()
		return nil
	}
	o.buffer, o.spare = o.spare[:0], o.buffer
	written := make(chan error, 1)
	go func() {
		_, err := o.w.Write(o.spare)
		written <- err
	}()
	fill()
	return <-written
}

// spill flushes a buffer that is full.
func (o *output) spill() error {
	if len(o.buffer) < writeSize {
		return nil
	}
	return o.flush()
}

func (o *output) flush() error {
	_, err := o.w.Write(o.buffer)
	o.buffer = o.buffer[:0]
	return err
}
