// Package detect works out the framing, record length and encoding of a file from a sample.
//
// It weighs two kinds of evidence: whether the layout's fields hold possible values, and at what
// distance the pattern of blanks, digits and letters repeats. The layout's own length stands until
// the evidence refutes it, and another is used only when it alone fits. Doubt is an error.
package detect

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables/records"
)

// glanceBytes is how much of the sample settles the easy questions.
const glanceBytes = 16 << 10

// Hints is what is known before the file is looked at.
type Hints struct {
	// Format, Length and Page are the user's settings; zero values leave them to be found.
	Format records.Format
	Length int
	Page   *codec.CodePage

	// LayoutLength is the record length that the layout gives.
	LayoutLength int
	// Fields share no bytes with a field of another type, so they hold a value in every record.
	Fields []Field
	// SharedBinary names a packed or binary field that is not among Fields, if there is one.
	SharedBinary string
	// Keeps, when set, says whether a record belongs to the table.
	Keeps func(record []byte, page *codec.CodePage) bool
	// Measure, when set, gives the length of a record from its first MeasureLength bytes.
	Measure       func(start []byte, page *codec.CodePage) (int, error)
	MeasureLength int
	// Secret keeps the file's bytes out of errors.
	Secret bool
}

// Field is a stored field, as evidence.
type Field struct {
	Name   string
	Format *codec.Format
	// Digits marks text that should be all digits, such as a date.
	Digits bool
	// Bytes returns the field's part of a record, or nil when the record lacks it.
	Bytes func(record []byte, page *codec.CodePage) []byte
}

// MayBeText reports whether the records could survive being stored as text.
func (h *Hints) MayBeText() bool {
	return !slices.ContainsFunc(h.Fields, Field.opaque) && (h.Page == nil || !h.Page.EBCDIC())
}

// Finding is how to read a file.
type Finding struct {
	Framing records.Framing
	Page    *codec.CodePage
}

// Detect finds how to read the file. With an error comes the best guess, good only for
// explaining the error.
func Detect(sample *records.Sample, hints *Hints) (Finding, error) {
	d := &detector{Hints: hints, sample: sample, page: hints.Page}
	if d.page == nil || sample.Unicode != "" && d.page.Name() != "utf8" {
		d.page = guessPage(sample)
	}
	if err := d.archiveFault(); err != nil {
		return d.finding(records.Fixed, d.usualLength()), err
	}
	found, err := d.frame()
	if hints.Page == nil && sample.Unicode == "" {
		if page := d.pageOfFields(found); page != nil {
			d.page = page
			found, err = d.frame()
		}
	}
	if fault := d.textModeFault(found, err); fault != nil {
		return d.asTransferred(found), fault
	}
	if found.Framing.Format == records.Fixed && (d.Format == records.Auto || d.Format == records.Fixed) {
		err = cmp.Or(d.stepFault(found), err)
	}
	return found, err
}

type detector struct {
	*Hints
	sample *records.Sample
	page   *codec.CodePage
}

// usualLength returns the record length to try first.
func (d *detector) usualLength() int {
	if d.Length > 0 {
		return d.Length
	}
	return d.LayoutLength
}

func (d *detector) finding(format records.Format, length int) Finding {
	return Finding{Framing: records.Framing{Format: format, Length: length}, Page: d.page}
}

func (d *detector) frame() (Finding, error) {
	switch {
	case d.Measure != nil:
		found, page := d.finding(records.Measured, d.MeasureLength), d.page
		measure := d.Measure
		found.Framing.Measure = func(start []byte) (int, error) { return measure(start, page) }
		return found, nil
	case len(d.sample.Data) == 0:
		return d.finding(records.Fixed, d.usualLength()), nil
	case d.Format == records.Auto:
		return d.chooseFraming()
	case d.Format == records.Fixed:
		return d.fixed(d.sample)
	case d.Format == records.Lines:
		return d.lines()
	}
	return d.declaredVariable()
}

// chooseFraming prefers descriptors to line ends, and line ends to nothing, because a chain of
// lengths is the least likely to hold by chance.
func (d *detector) chooseFraming() (Finding, error) {
	if chain := d.bestChain(records.Prefixed()); chain != nil && d.sample.Unicode == "" && !d.fixedExplains(chain) {
		return d.unblock(chain)
	}
	if d.extendedBlocks() {
		return d.finding(records.FixedBlocked, d.usualLength()), nil
	}
	if d.looksLikeLines() {
		return d.lines()
	}
	return d.fixed(d.sample)
}

// firstBytes returns a clause that shows how the file starts.
func (d *detector) firstBytes() string {
	if d.Secret {
		return "its first bytes are not shown, since the table hides fields"
	}
	return fmt.Sprintf("it starts with %X", d.sample.Data[:min(len(d.sample.Data), 16)])
}

func isPartial(err error) bool {
	_, ok := errors.AsType[*records.PartialError](err)
	return ok
}
