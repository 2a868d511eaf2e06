package detect

import (
	"bytes"
	"fmt"

	"github.com/recql/recql/internal/words"
	"github.com/recql/recql/tables/records"
)

// archives are the containers that data often comes in, and that must be unpacked first.
var archives = []struct {
	name   string
	offset int
	magic  string
}{
	{"a zip archive", 0, "PK\x03\x04"},
	{"compressed with xz", 0, "\xFD7zXZ\x00"},
	{"compressed with bzip2", 4, "1AY&SY"},
	{"a tar archive", 257, "ustar"},
	{"a TSO XMIT or CMS SENDFILE package", 2, "\xC9\xD5\xD4\xD9\xF0\xF1"}, // INMR01
}

// archiveFault returns an error if the sample is an archive, unless the user says that it is records.
func (d *detector) archiveFault() error {
	for _, archive := range archives {
		rest := d.sample.Data[min(archive.offset, len(d.sample.Data)):]
		if d.Length == 0 && bytes.HasPrefix(rest, []byte(archive.magic)) {
			return fmt.Errorf("the file is %s\n  unpack it first; gzip and zstd alone are read as they are", archive.name)
		}
	}
	return nil
}

// stepFault returns an error if the bytes left over from fixed-length records are not at the
// end of the file, but before its last records. Leaving out the end would then misread those.
func (d *detector) stepFault(found Finding) error {
	const lastRecords = 8
	length, end := found.Framing.Length, d.sample.End
	if divides(d.sample, length) {
		return nil
	}
	left := int(d.sample.Size % int64(length))
	size := min((len(end)-left)/length, lastRecords) * length
	endingAt := func(offset int) *trial {
		return d.try(&records.Sample{Data: end[offset-size : offset], Size: -1}, found)
	}
	if size <= 0 || endingAt(len(end)-left).soundness() > 0.5 {
		return nil
	}
	if fromEnd := endingAt(len(end)); !fromEnd.fits() || fromEnd.judged() < 2 {
		return nil
	}
	return fmt.Errorf("%s is records of %d plus %s, which lie before the last records and put them out of step\n"+
		"  if they are a header, add skip_head=%d; if not, bytes were lost or added: transfer the file again, in binary",
		words.Count(d.sample.Size, "byte"), length, words.Count(left, "byte"), d.sample.Origin+int64(left))
}
