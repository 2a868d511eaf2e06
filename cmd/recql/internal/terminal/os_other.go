//go:build !windows

package terminal

import (
	"errors"
	"os"
	"os/exec"
	"syscall"
)

func enableEscapes(*os.File) bool { return true }

// IsClosedPipe reports whether a write failed because the reader has gone.
func IsClosedPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }

// Command prepares a command line such as $PAGER holds, with further arguments.
func Command(line string, arguments ...string) *exec.Cmd {
	return exec.Command("sh", append([]string{"-c", line + ` "$@"`, "sh"}, arguments...)...)
}
