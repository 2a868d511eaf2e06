package detect

import (
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables/records"
)

const (
	// plainRun is how many letters, digits and blanks in a row are taken for text.
	plainRun = 3
	// plainlyMore is how many times more text one encoding must show than the other.
	plainlyMore = 2
)

func mustPage(name string) *codec.CodePage {
	page, err := codec.LookupCodePage(name)
	if err != nil {
		panic(err)
	}
	return page
}

// plainCounter counts the letters, digits and blanks of an encoding.
type plainCounter struct {
	classes [256]class
	count   int
}

func newPlainCounters() (ascii, ebcdic *plainCounter) {
	return &plainCounter{classes: classesOf(mustPage("latin1"))}, &plainCounter{classes: classesOf(mustPage("cp037"))}
}

// add counts the plain bytes that are in runs of at least this length. One letter over and over is
// not text, but padding in the other encoding.
func (c *plainCounter) add(data []byte, minRun int) {
	run := 0
	for i, b := range data {
		class := c.classes[b]
		switch run++; {
		case class < blankByte, class == letterByte && i > 1 && data[i-1] == b && data[i-2] == b:
			run = 0
		case run == minRun:
			c.count += run
		case run > minRun:
			c.count++
		}
	}
}

// wholeRunes cuts off the character that a sample may end in.
func wholeRunes(data []byte) []byte {
	for range utf8.UTFMax - 1 {
		if character, size := utf8.DecodeLastRune(data); character == utf8.RuneError && size == 1 {
			data = data[:len(data)-1]
		}
	}
	return data
}

// isUTF8 reports whether the sample is text in UTF-8 that goes beyond ASCII.
func isUTF8(sample *records.Sample) bool {
	data := sample.Data
	if !sample.Whole() {
		data = wholeRunes(data)
	}
	return isMultibyte(data) && bytes.ContainsAny(data, " \n")
}

func asciiPage(sample *records.Sample) *codec.CodePage {
	if sample.Unicode != "" || isUTF8(sample) {
		return mustPage("utf8")
	}
	return mustPage("latin1")
}

// guessPage returns cp037, unless the sample is plainly ASCII.
func guessPage(sample *records.Sample) *codec.CodePage {
	ascii, ebcdic := newPlainCounters()
	head := sample.Data[:min(len(sample.Data), glanceBytes)]
	ascii.add(head, plainRun)
	ebcdic.add(head, plainRun)
	if sample.Unicode != "" || isUTF8(sample) || ascii.count > plainlyMore*ebcdic.count {
		return asciiPage(sample)
	}
	return mustPage("cp037")
}

// pageOfFields returns another page than the one guessed, if the fields that hold characters
// call for it. Packed and binary numbers can pass for ASCII.
func (d *detector) pageOfFields(found Finding) *codec.CodePage {
	ascii, ebcdic := newPlainCounters()
	d.eachValue(found, func(field Field, raw []byte) {
		if !field.opaque() && field.Format.Type != codec.Hex {
			ascii.add(raw, 1)
			ebcdic.add(raw, 1)
		}
	})
	switch {
	case d.page.EBCDIC() && ascii.count > plainlyMore*ebcdic.count && !slices.ContainsFunc(d.sample.Data, isEBCDICText):
		return asciiPage(d.sample)
	case d.page.EBCDIC() || d.page.Name() == "utf8" || found.Framing.Format == records.Lines:
		return nil
	case ebcdic.count > plainlyMore*ascii.count, ascii.count == 0 && !d.MayBeText() && !d.mostlyASCII():
		return mustPage("cp037")
	}
	return nil
}

// isEBCDICText reports whether b is EBCDIC's blank or one of its digits.
func isEBCDICText(b byte) bool { return b == 0x40 || b >= 0xF0 && b <= 0xF9 }

// mostlyASCII reports whether the sample has runs of ASCII text too long to be numbers.
func (d *detector) mostlyASCII() bool {
	const longRun = 12
	ascii, _ := newPlainCounters()
	ascii.add(d.sample.Data, longRun)
	return 4*ascii.count > len(d.sample.Data)
}

// textModeFault returns an error if binary fields have been, or may have been, translated along
// with the text. That cannot be undone, and it turns some numbers into other valid numbers.
func (d *detector) textModeFault(found Finding, framingFault error) error {
	name := d.SharedBinary
	if index := slices.IndexFunc(d.Fields, Field.opaque); index >= 0 {
		name = d.Fields[index].Name
	} else if name == "" || found.Framing.Format != records.Lines || d.controls(found.Framing.Newline) == 0 {
		return nil // no record of this file need use a field that shares its bytes
	}
	const remedy = "transfer it again in binary (with FTP: binary, before get); its numbers cannot be repaired"
	translated := fmt.Errorf("the file was transferred as text, which changes packed and binary fields such as %s\n  %s", name, remedy)
	switch {
	case found.Framing.Format == records.Lines:
		return translated
	case d.page.EBCDIC():
		if d.Page != nil && d.mostlyASCII() && !guessPage(d.sample).EBCDIC() {
			return translated
		}
		return nil
	case d.hasLineEnds(found, framingFault):
		return translated
	}
	asIs, restored, changed := d.undoTranslation(found)
	switch {
	case restored < asIs:
		return translated
	case d.Page == nil && changed && restored == asIs:
		return fmt.Errorf("the text is ASCII, so binary fields such as %s may have been changed by a transfer as text\n"+
			"  if the file comes from a host, %s\n  if it was written in ASCII, add encoding=latin1", name, remedy)
	}
	return nil
}

// hasLineEnds reports whether line ends account for the file better than the framing found.
func (d *detector) hasLineEnds(found Finding, framingFault error) bool {
	if bytes.IndexByte(d.sample.Data, '\n') < 0 {
		return false
	}
	t := d.try(d.sample, found)
	if framingFault != nil || t.fault != nil && bytes.HasSuffix(bytes.TrimRight(d.sample.End, "\x1A"), []byte("\n")) {
		return true
	}
	if d.Page != nil && d.Length > 0 || found.Framing.Length <= d.LayoutLength {
		return false
	}
	for i := range t.records() {
		if !bytes.HasSuffix(t.batch.Record(i), []byte("\n")) {
			return false
		}
	}
	return true
}

// undoTranslation counts the invalid packed values as they are and after turning Latin-1 back
// into EBCDIC, and reports whether that changes any binary field.
func (d *detector) undoTranslation(found Finding) (asIs, restored int, changed bool) {
	ebcdic := mustPage("cp037")
	var back [256]byte
	for b := range back {
		back[ebcdic.Rune(byte(b))] = byte(b)
	}
	d.eachValue(found, func(field Field, raw []byte) {
		if !field.opaque() || isEmpty(raw, found.Page) {
			return
		}
		original := make([]byte, len(raw))
		for i, b := range raw {
			original[i] = back[b]
		}
		changed = changed || !bytes.Equal(original, raw)
		if field.status(raw, found.Page) == codec.Invalid {
			asIs++
		}
		if field.status(original, ebcdic) == codec.Invalid {
			restored++
		}
	})
	return asIs, restored, changed
}

// asTransferred returns the framing that shows a file transferred as text most nearly right.
func (d *detector) asTransferred(found Finding) Finding {
	d.page = mustPage("latin1")
	found.Page = d.page
	if lines := bytes.Count(d.sample.Data, []byte("\n")); lines > 0 && len(d.sample.Data)/lines <= 2*d.usualLength() {
		found = d.linesFinding(d.usualLength())
		for _, line := range d.rawLines() {
			found.Framing.Length = max(found.Framing.Length, len(line))
		}
	}
	return found
}
