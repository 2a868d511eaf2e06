package terminal

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
)

// promptLines is the room that a result leaves for its summary and the next prompt.
const promptLines = 2

// DefaultPager returns the user's pager, or else less if it is installed, or else "".
func DefaultPager() string {
	if command := cmp.Or(os.Getenv("RECQL_PAGER"), os.Getenv("PAGER")); command != "" {
		return command
	}
	if _, err := exec.LookPath("less"); err != nil || os.Getenv("TERM") == "dumb" {
		return ""
	}
	return "less"
}

// Pager holds text back until it is taller than the terminal, and only then starts a
// pager program. Once the user has left that program, Write fails as a closed pipe does.
type Pager struct {
	screen  io.Writer
	command string
	room    int // lines that still fit
	held    bytes.Buffer
	process *exec.Cmd
	pipe    io.WriteCloser
}

// NewPager returns a Pager for one piece of output. An empty command turns paging off.
func NewPager(screen io.Writer, command string) *Pager {
	_, height := size(screen)
	if height == 0 {
		command = ""
	}
	return &Pager{screen: screen, command: command, room: height - promptLines}
}

func (p *Pager) Write(text []byte) (int, error) {
	switch {
	case p.command == "":
		return p.screen.Write(text)
	case p.process != nil:
		return p.pipe.Write(text)
	}
	p.held.Write(text)
	if p.room -= bytes.Count(text, []byte{'\n'}); p.room >= 0 {
		return len(text), nil
	}
	if err := p.start(); err != nil {
		return 0, p.failure(err)
	}
	_, err := p.held.WriteTo(p.pipe)
	return len(text), err
}

func (p *Pager) start() (err error) {
	process := Command(p.command)
	process.Stdout, process.Stderr = p.screen, p.screen
	if os.Getenv("LESS") == "" {
		// Keep colours, scroll sideways instead of wrapping, and leave the page on the screen.
		process.Env = append(os.Environ(), "LESS=FRSX")
	}
	if p.pipe, err = process.StdinPipe(); err != nil {
		return err
	}
	if err := process.Start(); err != nil {
		return err
	}
	p.process = process
	return nil
}

// Close shows what was held back, or waits until the user leaves the pager program.
func (p *Pager) Close() error {
	if p.process == nil {
		_, err := p.held.WriteTo(p.screen)
		return err
	}
	p.pipe.Close()
	// A pager that a signal ended has no exit code, and has not failed.
	if err := p.process.Wait(); err != nil && p.process.ProcessState.ExitCode() > 0 {
		return p.failure(err)
	}
	return nil
}

func (p *Pager) failure(err error) error {
	return fmt.Errorf("the pager %q failed: %w\n  choose another with .pager COMMAND, or none with .pager off", p.command, err)
}
