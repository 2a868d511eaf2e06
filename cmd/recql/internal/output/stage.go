package output

import (
	"slices"
	"sync"
)

// stage holds the files that wait for a commit. It is safe for concurrent use, so that an
// interrupt can clean up while a write is stuck.
type stage struct {
	mutex sync.Mutex
	files []*file
}

func (s *stage) add(f *file) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.files = append(s.files, f)
}

// commit reports whether it changed any file.
func (s *stage) commit() (changed bool, err error) {
	defer s.discard()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	// Closing can still report a full disk, so it comes before any rename.
	for _, f := range s.files {
		if err := f.close(); err != nil {
			return changed, err
		}
	}
	for ; len(s.files) > 0; s.files = s.files[1:] {
		if err := s.files[0].commit(); err != nil {
			return changed, err
		}
		changed = true
	}
	return changed, nil
}

func (s *stage) discard() {
	s.discardIf(func(*file) bool { return true })
}

func (s *stage) drop(files []*file) {
	s.discardIf(func(f *file) bool { return slices.Contains(files, f) })
}

func (s *stage) discardIf(chosen func(*file) bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.files = slices.DeleteFunc(s.files, func(f *file) bool {
		if !chosen(f) {
			return false
		}
		// Windows removes no open file.
		_ = f.close()
		f.discard()
		return true
	})
}
