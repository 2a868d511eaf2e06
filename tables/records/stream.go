package records

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/recql/recql/internal/words"
)

const (
	magicSize = 4
	// maxZstdWindow is the most memory that a zstd file may ask for: that of zstd --long.
	maxZstdWindow = 128 << 20
	storedBuffer  = 64 << 10
)

func compressionOf(magic []byte) string {
	const gzipReservedFlags = 0xE0
	switch {
	case len(magic) < magicSize:
		return ""
	case string(magic[:3]) == "\x1F\x8B\x08" && magic[3]&gzipReservedFlags == 0:
		return "gzip"
	case string(magic) == "\x28\xB5\x2F\xFD", string(magic) == "\x50\x2A\x4D\x18": // the second is from pzstd
		return "zstd"
	}
	return ""
}

// streamed reports whether the content can only be read from its start.
func (s *Source) streamed() bool { return s.Compression != "" || s.utf16 != nil }

// stream is the content of a source, read in order.
type stream struct {
	source  *Source
	stored  storedReader
	content io.Reader
	close   func()
}

func (s *Source) newStream() (*stream, error) {
	t := &stream{source: s, stored: storedReader{source: s}, close: func() {}}
	if err := t.start(); err != nil {
		t.close()
		return nil, t.explain(err)
	}
	return t, nil
}

func (t *stream) start() (err error) {
	s := t.source
	t.content = bufio.NewReaderSize(&t.stored, int(min(s.Size, storedBuffer)))
	switch s.Compression {
	case "gzip":
		if t.content, err = gzip.NewReader(t.content); err != nil {
			return err
		}
	case "zstd":
		decoder, err := zstd.NewReader(t.content, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		if err != nil {
			return err
		}
		t.content, t.close = decoder, decoder.Close
	}
	if _, err := io.CopyN(io.Discard, t.content, s.start); errors.Is(err, io.EOF) {
		return errSkipsTooLong
	} else if err != nil {
		return err
	}
	if s.skipTail > 0 {
		t.content = &tailSkipper{from: t.content, tail: s.skipTail}
	}
	if s.utf16 != nil {
		t.content = s.utf16.NewDecoder().Reader(t.content)
	}
	return nil
}

// fill reads until buffer is full, or else returns io.EOF or a fault.
// io.ReadFull would not do: it makes the end of the content look like a truncated archive.
func (t *stream) fill(buffer []byte) (size int, err error) {
	for size < len(buffer) && err == nil {
		var n int
		n, err = t.content.Read(buffer[size:])
		size += n
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = t.explain(err)
	}
	return size, err
}

func (t *stream) explain(err error) error {
	s := t.source
	switch {
	case t.stored.fault != nil:
		return t.stored.fault
	case errors.Is(err, errSkipsTooLong):
		return s.named(err)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%s: the %s data ends early, after %s\n  the transfer was cut short; transfer the file again",
			s.Path, s.Compression, words.Count(s.Size, "byte"))
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("%s: the zstd window is over the limit of %d MiB\n  decompress the file, or compress it with --long=27 or less",
			s.Path, maxZstdWindow>>20)
	}
	return fmt.Errorf("%s: the %s data is corrupt (%w)\n  transfer the file again, in binary", s.Path, s.Compression, err)
}

// storedReader reads the bytes that a file had when it was opened.
type storedReader struct {
	source *Source
	offset int64
	fault  error
}

func (r *storedReader) Read(buffer []byte) (int, error) {
	size := min(int64(len(buffer)), r.source.Size-r.offset)
	if size == 0 {
		return 0, io.EOF
	}
	if r.fault = r.source.readStored(buffer[:size], r.offset); r.fault != nil {
		return 0, r.fault
	}
	r.offset += size
	return int(size), nil
}

// tailSkipper holds back the last bytes of a reader.
type tailSkipper struct {
	from io.Reader
	tail int64
	held bytes.Buffer
	err  error
}

func (r *tailSkipper) Read(buffer []byte) (int, error) {
	for r.err == nil && int64(r.held.Len()) <= r.tail {
		_, r.err = io.CopyN(&r.held, r.from, storedBuffer)
	}
	spare := int64(r.held.Len()) - r.tail
	switch {
	case spare > 0:
		return r.held.Read(buffer[:min(spare, int64(len(buffer)))])
	case spare < 0 && errors.Is(r.err, io.EOF):
		return 0, errSkipsTooLong
	}
	return 0, r.err
}
