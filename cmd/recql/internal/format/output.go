package format

import "io"

// writeSize is how much output is gathered for one write to the destination.
const writeSize = 256 << 10

// output is a buffer that formats append to directly, which a bufio.Writer does not allow across rows.
type output struct {
	w      io.Writer
	buffer []byte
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
