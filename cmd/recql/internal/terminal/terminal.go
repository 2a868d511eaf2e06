// Package terminal finds out what a stream can show, and draws progress and pages on it.
// Every function accepts a stream that is no terminal, and then adds nothing to it.
package terminal

import (
	"io"
	"os"

	"golang.org/x/term"
)

// The size assumed for a terminal that does not know its own.
const (
	defaultWidth  = 80
	defaultHeight = 24
)

// Is reports whether w is a terminal.
func Is(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Width returns the number of columns of a terminal, and 0 for any other stream.
func Width(w io.Writer) int {
	width, _ := size(w)
	return width
}

func size(w io.Writer) (width, height int) {
	if !Is(w) {
		return 0, 0
	}
	width, height, err := term.GetSize(int(w.(*os.File).Fd()))
	if err != nil || width <= 0 || height <= 0 {
		return defaultWidth, defaultHeight
	}
	return width, height
}

// Escapes reports whether w is a terminal that understands ANSI escape sequences.
func Escapes(w io.Writer) bool {
	return Is(w) && os.Getenv("TERM") != "dumb" && enableEscapes(w.(*os.File))
}

// Color reports whether text on w may be coloured. It follows no-color.org.
func Color(w io.Writer) bool {
	return os.Getenv("NO_COLOR") == "" && Escapes(w)
}

// Style is the parameter of an ANSI "select graphic rendition" sequence.
type Style string

// The styles in use. They are among the eight basic colours, which follow the user's theme.
const (
	Plain   Style = ""
	Bold    Style = "1"
	Faint   Style = "2"
	Red     Style = "31"
	Green   Style = "32"
	Yellow  Style = "33"
	Magenta Style = "35"
	Cyan    Style = "36"
)

// Paint returns text in the style if color is set, and unchanged if not.
func (s Style) Paint(text string, color bool) string {
	if !color || s == Plain || text == "" {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}
