package records

import (
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"
)

const (
	// sampleSize holds eight of the longest records that z/OS writes without spanning.
	sampleSize = 256 << 10
	endSize    = 32 << 10
)

// Sample is the start of a source's content.
type Sample struct {
	Data []byte
	// Origin is the offset in the file at which the content starts.
	Origin int64
	// Size is that of the whole content, or -1 when that is not known.
	Size int64
	// End is the last bytes of the content, when they are known.
	End []byte
	// Unicode is "UTF-8" or "UTF-16" when the file is marked as such. Data is then in UTF-8.
	Unicode string
}

// Whole reports whether Data is all of the content.
func (s *Sample) Whole() bool { return int64(len(s.Data)) == s.Size }

// Sample reads the start of the content. If the file may be text, it also looks for a byte-order
// mark and for UTF-16, and from then on the content is without the one and decoded from the other.
// So it must be called before any other use of the source.
func (s *Source) Sample(mayBeText bool) (*Sample, error) {
	sample, err := s.readSample()
	if err != nil || !mayBeText {
		return sample, err
	}
	const utf8Mark = "\xEF\xBB\xBF"
	name := "UTF-16"
	switch {
	case bytes.HasPrefix(sample.Data, []byte(utf8Mark)):
		name = "UTF-8"
		s.start, s.length = s.start+int64(len(utf8Mark)), s.length-int64(len(utf8Mark))
	case isUTF16(sample.Data, "\xFF\xFE", 0):
		s.utf16 = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case isUTF16(sample.Data, "\xFE\xFF", 1):
		s.utf16 = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return sample, nil
	}
	if sample, err = s.readSample(); err != nil {
		return nil, err
	}
	sample.Unicode = name
	return sample, nil
}

func (s *Source) readSample() (*Sample, error) {
	sample := &Sample{Origin: s.start, Size: s.length}
	if !s.streamed() {
		sample.Data = make([]byte, min(s.length, sampleSize))
		sample.End = sample.Data
		if err := s.readStored(sample.Data, s.start); err != nil || sample.Whole() {
			return sample, err
		}
		sample.End = make([]byte, endSize)
		return sample, s.readStored(sample.End, s.start+s.length-endSize)
	}
	content, err := s.newStream()
	if err != nil {
		return nil, err
	}
	defer content.close()
	buffer := make([]byte, sampleSize)
	size, err := content.fill(buffer)
	sample.Data, sample.Size = buffer[:size], -1
	if errors.Is(err, io.EOF) {
		sample.Size, sample.End, err = int64(size), sample.Data, nil
	}
	return sample, err
}

// isUTF16 reports whether data is mostly ASCII text in UTF-16, with each low byte at this index
// in its pair. A byte-order mark lowers the proof that is needed.
func isUTF16(data []byte, mark string, low int) bool {
	data, marked := bytes.CutPrefix(data[:min(len(data), 4096)], []byte(mark))
	pairs, ascii, lineEnds := len(data)/2, 0, 0
	for i := range pairs {
		switch b := data[2*i+low]; {
		case data[2*i+1-low] != 0:
		case b == '\n' || b == '\r':
			lineEnds++
		case b >= ' ' && b <= '~':
			ascii++
		}
	}
	if marked {
		return (ascii+lineEnds)*4 >= pairs
	}
	return lineEnds > 0 && (ascii+lineEnds)*4 >= pairs*3
}
