package textfile

import "fmt"

// Position is a line of a file, counted from 1.
type Position struct {
	File string
	Line int
}

// Errorf returns an error that starts with the position.
func (p Position) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", p.File, p.Line, fmt.Errorf(format, args...))
}
