// Package origin ties a layout's faults to the lines that its fields were read from.
package origin

import (
	"errors"
	"fmt"

	"github.com/recql/recql/internal/textfile"
	"github.com/recql/recql/tables"
)

// Lines gives the line of each field and repeat, by its name in the layout.
type Lines map[string]textfile.Position

// Validate returns the layout's first fault, placed at its line or else in the file at path.
func (l Lines) Validate(path string, layout *tables.Layout) error {
	err := layout.Validate()
	if err == nil {
		return nil
	}
	if fault, ok := errors.AsType[*tables.LayoutError](err); ok {
		if at, known := l[fault.Name]; known {
			return at.Errorf("%w", err)
		}
	}
	return fmt.Errorf("%s: %w", path, err)
}
