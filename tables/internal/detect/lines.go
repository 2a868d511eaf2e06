package detect

import (
	"bytes"
	"errors"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/tables/records"
)

// alphabets are the pages into which UTF-8 lines are narrowed, so that a position counts
// characters as it did on the host. Between them they cover the single-byte EBCDIC pages.
var alphabets = []*charmap.Charmap{charmap.Windows1252, charmap.Windows1250, charmap.Windows1251, charmap.Windows1253, charmap.Windows1254}

// newline returns the byte that ends the sample's lines.
func (d *detector) newline() (newline byte, found bool) {
	usual := []byte{'\n', '\r', 0x85}
	if d.page.EBCDIC() {
		usual = []byte{0x15, 0x25, '\n'}
	}
	for _, newline := range usual {
		// In UTF-8, X'85' is part of other characters.
		if bytes.IndexByte(d.sample.Data, newline) >= 0 && (newline != 0x85 || !utf8.Valid(wholeRunes(d.sample.Data))) {
			return newline, true
		}
	}
	return usual[0], false
}

// rawLines returns the sample's whole lines that are not empty, without their line ends.
func (d *detector) rawLines() [][]byte {
	newline, _ := d.newline()
	var lines [][]byte
	for rest := d.sample.Data; len(rest) > 0 && len(lines) < judgedValues; {
		line, after, ended := bytes.Cut(rest, []byte{newline})
		if line = bytes.TrimRight(line, "\r\x1A"); len(line) > 0 && (ended || d.sample.Whole()) {
			lines = append(lines, line)
		}
		rest = after
	}
	return lines
}

func (d *detector) linesFinding(length int) Finding {
	found := d.finding(records.Lines, length)
	found.Framing.Newline, _ = d.newline()
	found.Framing.Blank = d.page.Blank()
	return found
}

// looksLikeLines tells a text file from fixed-length records with a line end in some field.
func (d *detector) looksLikeLines() bool {
	newline, found := d.newline()
	if d.sample.Unicode != "" && found {
		return true
	}
	if !found || slices.ContainsFunc(d.Fields, Field.opaque) || !d.isText(newline) {
		return false
	}
	reading, _ := d.lines() // a fault in it is no reason to prefer fixed lengths
	lines, fixed := d.try(d.sample, reading), d.try(d.sample, d.finding(records.Fixed, d.usualLength()))
	ended := bytes.HasSuffix(bytes.TrimRight(d.sample.End, "\x1A"), []byte{newline})
	short := lines.share(func(length int) bool { return length <= reading.Framing.Length })
	switch {
	case fixed.convincing() && fixed.soundness() > lines.soundness()+soundnessMargin:
		return false
	case ended && (short > 0.5 || !d.page.EBCDIC()), lines.soundness() > fixed.soundness()+soundnessMargin:
		return true
	case d.Keeps == nil && short <= 0.5:
		return false
	}
	steady := newRhythm(d.sample.Data, d.page).at(d.usualLength()) >= 2*steadyRhythm
	return !divides(d.sample, d.usualLength()) || !fixed.fits() || !steady && lines.records() >= minBrokenChain
}

// controls counts the sample's control characters.
func (d *detector) controls(newline byte) int {
	controls := 0
	for _, b := range bytes.TrimRight(d.sample.Data, "\x00\x1A") {
		if b != newline && isControl(d.page.Rune(b), d.page) {
			controls++
		}
	}
	return controls
}

// isText reports whether the sample has few enough control characters to be text.
func (d *detector) isText(newline byte) bool {
	controls := d.controls(newline)
	// Fields of low values come through a transfer as text, but seldom in EBCDIC.
	return controls*100 <= len(d.sample.Data) || !d.page.EBCDIC() && controls*2 <= len(d.sample.Data)
}

// lines finds how to read a text file.
func (d *detector) lines() (Finding, error) {
	lines := d.rawLines()
	found := d.linesFinding(d.usualLength())
	width := func(line []byte) int { return len(line) }
	var err error
	if !d.page.EBCDIC() && (d.Page == nil || d.page.Name() == "utf8" || d.sample.Unicode != "") {
		if found, err = d.unicodeLines(found, lines); found.Framing.Narrow != nil {
			width = utf8.RuneCount
		}
	}
	if len(lines) > 1 && d.Length == 0 && sameWidth(lines, width) {
		found.Framing.Length = min(max(d.LayoutLength, width(lines[0])), records.MaxLength)
	}
	if len(lines) > minChain {
		ended := lines[:len(lines)-1]
		found.Framing.Untrimmed = sameWidth(ended, width) && width(ended[0]) == found.Framing.Length && d.Keeps == nil &&
			slices.ContainsFunc(ended, func(line []byte) bool { return line[len(line)-1] == d.page.Blank() })
	}
	return found, err
}

func sameWidth(lines [][]byte, width func([]byte) int) bool {
	return !slices.ContainsFunc(lines, func(line []byte) bool { return width(line) != width(lines[0]) })
}

// unicodeLines decides whether the layout's positions count characters or the bytes of UTF-8.
func (d *detector) unicodeLines(found Finding, lines [][]byte) (Finding, error) {
	byBytes, byCharacters := found, found
	byBytes.Page = mustPage("utf8")
	alphabet, covered := alphabetOf(lines)
	byCharacters.Page, byCharacters.Framing.Narrow = codec.ExtendASCII(alphabet.String(), alphabet.DecodeByte), alphabet.EncodeRune

	byteWidth := func(line []byte) int { return len(line) }
	asBytes, asCharacters := d.try(d.sample, byBytes), d.try(d.sample, byCharacters)
	switch {
	case !slices.ContainsFunc(lines, isMultibyte) && d.Page != nil:
		return byBytes, nil
	case !slices.ContainsFunc(lines, isMultibyte), d.sample.Unicode == "UTF-16":
		return byCharacters, nil
	case sameWidth(lines, byteWidth) && (!sameWidth(lines, utf8.RuneCount) || len(lines[0]) == found.Framing.Length):
		return byBytes, nil
	case !covered && d.Page != nil:
		return byBytes, nil
	case !covered:
		return byBytes, errors.New("the lines are UTF-8 with characters that no single-byte code page has\n" +
			"  if the layout's positions count bytes, add encoding=utf8")
	case asBytes.soundness() > asCharacters.soundness():
		return byBytes, nil
	case d.Page != nil && asBytes.soundness() == asCharacters.soundness() && asBytes.batch.Longest <= found.Framing.Length:
		return byBytes, nil
	}
	return byCharacters, nil
}

func isMultibyte(line []byte) bool { return utf8.Valid(line) && utf8.RuneCount(line) < len(line) }

// alphabetOf returns the first alphabet that has every character of the lines that are UTF-8.
func alphabetOf(lines [][]byte) (alphabet *charmap.Charmap, covered bool) {
	for _, alphabet := range alphabets {
		lacks := func(character rune) bool {
			_, ok := alphabet.EncodeRune(character)
			return !ok
		}
		if !slices.ContainsFunc(lines, func(line []byte) bool { return isMultibyte(line) && bytes.ContainsFunc(line, lacks) }) {
			return alphabet, true
		}
	}
	return alphabets[0], false
}
