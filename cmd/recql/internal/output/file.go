package output

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
)

// maxLinks is how many symbolic links in a row are followed, as in Linux.
const maxLinks = 40

// file is an output whose writes can be taken back until commit, unless it is a device or a pipe.
type file struct {
	path   string // as the user gave it
	handle *os.File
	// borrowed marks a handle that is not ours to close.
	borrowed bool
	closed   atomic.Bool
	commit   func() error
	discard  func()
}

func newFile(path string, handle *os.File) *file {
	return &file{path: path, handle: handle, commit: func() error { return nil }, discard: func() {}}
}

// replaceFile opens a temporary file that takes the place of path on commit.
func replaceFile(path string) (*file, error) {
	if isStream(path) {
		return openStream(path)
	}
	target := followLinks(path)
	existing, err := writableFile(target)
	if err != nil {
		return nil, writeError(path, err)
	}
	folder, _ := filepath.Split(target)
	temporary := folder + ".recql-" + rand.Text() + ".tmp"
	handle, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, writeError(path, err)
	}
	if existing != nil {
		// Some file systems have no permissions to keep.
		_ = handle.Chmod(existing.Mode().Perm())
	}
	f := newFile(path, handle)
	f.commit = func() error { return writeError(path, os.Rename(temporary, target)) }
	f.discard = func() { os.Remove(temporary) }
	return f, nil
}

// extendFile opens path for appending. Discarding cuts it back to its present size.
func extendFile(path string) (*file, error) {
	if isStream(path) {
		return openStream(path)
	}
	handle, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, writeError(path, err)
	}
	info, err := handle.Stat()
	if err != nil {
		handle.Close()
		return nil, writeError(path, err)
	}
	f := newFile(path, handle)
	f.discard = func() { _ = os.Truncate(path, info.Size()) }
	return f, nil
}

// removeFile stands for the removal of path on commit.
func removeFile(path string) *file {
	f := newFile(path, nil)
	f.borrowed = true
	f.commit = func() error { return os.Remove(path) }
	return f
}

// isStream reports whether path must be written in place: it is a device, a pipe, or a
// descriptor that the caller has opened.
func isStream(path string) bool {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() {
		return false
	}
	return !info.Mode().IsRegular() || standardStream(path) != nil || strings.HasPrefix(path, "/dev/fd/")
}

func standardStream(path string) *os.File {
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); err == nil && sameFile(info, path) {
			return stream
		}
	}
	return nil
}

func openStream(path string) (*file, error) {
	if stream := standardStream(path); stream != nil {
		f := newFile(path, stream)
		f.borrowed = true
		return f, nil
	}
	handle, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return nil, writeError(path, err)
	}
	return newFile(path, handle), nil
}

// followLinks returns the file that writing to path would change or create.
func followLinks(path string) string {
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			// Not Join: it would resolve .. without regard to linked folders.
			folder, _ := filepath.Split(path)
			target = folder + target
		}
		path = target
	}
	return path
}

// writableFile describes the file at path, if there is one. It fails for a protected
// file, which renaming would replace regardless.
func writableFile(path string) (fs.FileInfo, error) {
	handle, err := os.OpenFile(path, os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer handle.Close()
	return handle.Stat()
}

func (f *file) Write(data []byte) (int, error) {
	n, err := f.handle.Write(data)
	return n, writeError(f.path, err)
}

func (f *file) close() error {
	if f.closed.Swap(true) || f.borrowed {
		return nil
	}
	return writeError(f.path, f.handle.Close())
}

// writeError names the user's path in place of the temporary one.
func writeError(path string, err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: its folder does not exist", path)
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
