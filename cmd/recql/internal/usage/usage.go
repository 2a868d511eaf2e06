// Package usage marks the errors that lie in how recql was called, not in a query or its data.
package usage

import (
	"errors"
	"fmt"
)

type fault struct{ error }

func (f fault) Unwrap() error { return f.error }

// Errorf is fmt.Errorf for a fault of usage.
func Errorf(format string, arguments ...any) error {
	return fault{fmt.Errorf(format, arguments...)}
}

// Is reports whether err comes from Errorf.
func Is(err error) bool {
	return errors.As(err, new(fault))
}
