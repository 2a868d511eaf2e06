package format

import (
	"fmt"
	"unicode"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"

	"github.com/recql/recql/engine/scan"
)

const ellipsis = "…"

// Escape spells out the characters of text that a terminal would act on: \n, \x1B, \u202E.
func Escape(text string) string { return string(appendEscaped(nil, []byte(text))) }

func appendEscaped(dst, text []byte) []byte {
	for len(text) > 0 {
		r, size := decodeRune(text)
		switch {
		case !isControl(r):
			dst = utf8.AppendRune(dst, r)
		case r == '\n':
			dst = append(dst, `\n`...)
		case r == '\r':
			dst = append(dst, `\r`...)
		case r == '\t':
			dst = append(dst, `\t`...)
		case r <= unicode.MaxLatin1:
			dst = fmt.Appendf(dst, `\x%02X`, r)
		default:
			dst = fmt.Appendf(dst, `\u%04X`, r)
		}
		text = text[size:]
	}
	return dst
}

// isControl reports whether r moves the cursor, starts an escape sequence or reorders the line.
func isControl(r rune) bool {
	if r <= unicode.MaxLatin1 {
		return unicode.IsControl(r)
	}
	return unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// decodeRune reads a byte that is not UTF-8, as UNHEX can give, as Latin-1, so that it is not lost.
func decodeRune(text []byte) (r rune, size int) {
	r, size = utf8.DecodeRune(text)
	if r == utf8.RuneError && size == 1 {
		r = rune(text[0])
	}
	return r, size
}

// validUTF8 returns text as decodeRune reads it.
func validUTF8(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	var valid []byte
	for len(text) > 0 {
		r, size := decodeRune(text)
		valid, text = utf8.AppendRune(valid, r), text[size:]
	}
	return valid
}

// cell is a value made ready for the eye.
type cell struct {
	text  string
	width int // in terminal columns
	null  bool
}

var nullCell = cell{text: "NULL", width: len("NULL"), null: true}

// narrow measures the same in every locale, so that a file's alignment does not depend on who wrote it.
var narrow = &runewidth.Condition{StrictEmojiNeutral: true}

func newCell(text []byte) cell {
	for _, b := range text {
		if b < ' ' || b > '~' {
			escaped := string(appendEscaped(nil, text))
			return cell{text: escaped, width: narrow.StringWidth(escaped)}
		}
	}
	return cell{text: string(text), width: len(text)}
}

func cellAt(v *scan.Vector, row int) cell {
	if v.IsNull(row) {
		return nullCell
	}
	var buffer [64]byte
	return newCell(v.AppendText(buffer[:0], row))
}

// cut returns the cell shortened to width, ending in an ellipsis if anything was dropped.
func (c cell) cut(width int) cell {
	if c.width > width {
		c.text = narrow.Truncate(c.text, width, ellipsis)
		c.width = narrow.StringWidth(c.text)
	}
	return c
}

// style is an ANSI escape sequence. The empty one leaves text as it is.
type style string

// palette is the styles of a writer; all are empty without colour.
type palette struct{ heading, faint style }

func newPalette(o Options) palette {
	if !o.Color {
		return palette{}
	}
	return palette{heading: "\x1b[1m", faint: "\x1b[2m"}
}

func (p palette) of(c cell) style {
	if c.null {
		return p.faint
	}
	return ""
}

func (s style) append(dst []byte, text string) []byte {
	if s == "" {
		return append(dst, text...)
	}
	return append(append(append(dst, s...), text...), "\x1b[0m"...)
}

// appendPadded appends the cell with the blanks that bring it to width.
func (s style) appendPadded(dst []byte, c cell, width int, alignRight bool) []byte {
	if alignRight {
		return s.append(appendBlanks(dst, width-c.width), c.text)
	}
	return appendBlanks(s.append(dst, c.text), width-c.width)
}

// appendTitle appends a line with the title, if there is one.
func (p palette) appendTitle(dst []byte, title string) []byte {
	if title == "" {
		return dst
	}
	return append(p.heading.append(dst, Escape(title)), '\n')
}

func appendBlanks(dst []byte, count int) []byte {
	for range count {
		dst = append(dst, ' ')
	}
	return dst
}
