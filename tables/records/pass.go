package records

import (
	"errors"
	"io"
	"slices"
	"sync"
)

// headroom is left before each chunk for the start of the record that the last chunk ended in.
const headroom = 32 << 10

// pass reads a file from start to end, finding its batches as it goes. Each caller of Next
// reads a chunk of its own, and then waits for its turn to split it.
type pass struct {
	file *File

	mutex  sync.Mutex
	turned sync.Cond
	issued int64 // the chunks that callers have taken on
	turn   int64 // the chunk to be split next
	ended  bool
	fault  error // returned once ready is empty

	stream   *stream
	splitter splitter
	carry    []byte  // the bytes after the last whole record
	ready    []Batch // found and not yet handed out
	found    index
	blocks   int
	reported int64 // the sum of FileBytes
}

func newPass(file *File) *pass {
	p := &pass{file: file}
	p.turned.L = &p.mutex
	p.splitter = splitter{Framing: &file.framing, origin: file.source.start, room: file.framing.batchRecords()}
	return p
}

func (p *pass) Next(b *Batch) (bool, error) {
	b.release()
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for len(p.ready) == 0 && !p.ended {
		p.advance()
	}
	if len(p.ready) == 0 {
		return false, p.fault
	}
	*b = p.ready[0]
	p.ready = slices.Delete(p.ready, 0, 1)
	p.file.started.Store(true)
	return true, nil
}

// advance reads and splits one chunk. The caller has locked the mutex.
func (p *pass) advance() {
	memory := spaces.Get().(*space)
	buffer := memory.buffer(headroom + chunkSize)
	size, err := p.read(buffer[headroom:])
	if p.ended {
		return
	}
	final := errors.Is(err, io.EOF)
	if err != nil && !final {
		p.ended, p.fault = true, err
		return
	}
	if start := headroom - len(p.carry); start >= 0 {
		copy(buffer[start:], p.carry)
		buffer = buffer[start : headroom+size]
	} else {
		buffer = slices.Concat(p.carry, buffer[headroom:][:size])
	}
	if err := p.split(buffer, final, memory); err != nil || final {
		p.found.records = p.splitter.records
		p.ended, p.fault = true, p.file.complete(&p.found, err)
	}
}

// read fills chunk with the next bytes of the content, and returns once it is their turn.
// With the last of them it returns io.EOF.
func (p *pass) read(chunk []byte) (size int, err error) {
	source := p.file.source
	if source.streamed() {
		if p.stream == nil {
			if p.stream, err = source.newStream(); err != nil {
				return 0, err
			}
		}
		return p.stream.fill(chunk)
	}

	ticket := p.issued
	p.issued++
	p.mutex.Unlock()
	offset := ticket * chunkSize
	size = int(min(max(source.length-offset, 0), chunkSize))
	if err = source.readContent(chunk[:size], offset); err == nil && size < chunkSize {
		err = io.EOF
	}
	p.mutex.Lock()
	for p.turn != ticket {
		p.turned.Wait()
	}
	p.turn++
	p.turned.Broadcast()
	return size, err
}

// split makes batches of data, which lies in memory. Most chunks make just one.
func (p *pass) split(data []byte, final bool, memory *space) error {
	s := &p.splitter
	s.data, s.final = data, final
	for batch := (Batch{space: memory}); ; batch = (Batch{space: spaces.Get().(*space)}) {
		start := s.position
		err := s.fill(&batch)
		if batch.space != memory && s.Format != Lines {
			batch.Data = batch.space.keep(batch.Data)
		}
		count := len(batch.Starts)
		if count > 0 {
			p.offer(batch, extent{position: start, size: int(s.offset - start.offset), count: count})
		}
		if err != nil || count < s.room {
			p.carry = append(p.carry[:0], s.data...)
			if count == 0 {
				batch.release()
			}
			return err
		}
	}
}

func (p *pass) offer(batch Batch, place extent) {
	reached := p.splitter.offset
	if p.stream != nil {
		reached = p.stream.stored.offset
	} else {
		p.found.extents = append(p.found.extents, place)
	}
	batch.Block, batch.FileBytes = p.blocks, reached-p.reported
	p.blocks, p.reported = p.blocks+1, reached
	p.ready = append(p.ready, batch)
}

func (p *pass) Blocks() int {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.blocks
}

func (p *pass) Close() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.stream != nil {
		p.stream.close()
	}
	p.ended, p.stream, p.ready = true, nil, nil
}
