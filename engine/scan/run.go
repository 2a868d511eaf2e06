package scan

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/recql/recql/tables"
)

// Settings are the choices and shared resources of a Run. The zero value works.
type Settings struct {
	// Strict makes an invalid value an error.
	Strict bool
	// Workers is the most goroutines that one step uses; zero stands for one per core.
	Workers int
	Memory  *Budget
	Cache   *Cache
}

// Run is the state of one statement. Every scan in it sees the same version of a table's files.
// It is safe for concurrent use.
type Run struct {
	settings              Settings
	memory                account
	invalid               invalidLog
	doneBytes, totalBytes atomic.Int64
	// cacheEpoch tells the cache which columns this statement has used.
	cacheEpoch int64

	mutex     sync.Mutex
	snapshots map[*tables.Table]*tables.Snapshot
	streams   map[*Stream]struct{}
	warnings  []string
	notes     []string
}

// NewRun starts a statement. The caller must Close it.
func NewRun(s Settings) *Run {
	if s.Workers <= 0 {
		s.Workers = runtime.GOMAXPROCS(0)
	}
	if s.Cache == nil {
		s.Cache = NewCache(0)
	}
	return &Run{
		settings:   s,
		memory:     account{budget: s.Memory},
		cacheEpoch: s.Cache.beginStatement(),
		snapshots:  map[*tables.Table]*tables.Snapshot{},
		streams:    map[*Stream]struct{}{},
	}
}

type runKey struct{}

// WithRun returns a context that carries the run.
func WithRun(ctx context.Context, run *Run) context.Context {
	return context.WithValue(ctx, runKey{}, run)
}

// RunFrom returns the context's run, or nil.
func RunFrom(ctx context.Context) *Run {
	run, _ := ctx.Value(runKey{}).(*Run)
	return run
}

// Reserve counts bytes against the memory limit until Close; a negative number gives them back sooner.
func (r *Run) Reserve(bytes int64) error { return r.memory.reserve(bytes) }

// Progress returns the bytes of data files read so far, and the bytes of all scans begun.
func (r *Run) Progress() (done, total int64) { return r.doneBytes.Load(), r.totalBytes.Load() }

// Warnings returns what was skipped in the files, then one line for each column with invalid values.
func (r *Run) Warnings() []string {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return slices.Concat(r.warnings, r.invalid.lines())
}

// Warn adds a warning, unless the statement has it already or has many.
func (r *Run) Warn(text string) {
	const enough = 64
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if len(r.warnings) < enough && !slices.Contains(r.warnings, text) {
		r.warnings = append(r.warnings, text)
	}
}

// Notes returns what was found out about the files, such as their framing.
func (r *Run) Notes() []string {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return slices.Clone(r.notes)
}

// Close stops the streams that are still open, and lets go of files and memory.
func (r *Run) Close() {
	r.mutex.Lock()
	streams, snapshots := r.streams, r.snapshots
	r.streams, r.snapshots = map[*Stream]struct{}{}, map[*tables.Table]*tables.Snapshot{}
	r.mutex.Unlock()
	for stream := range streams {
		stream.Close()
	}
	for _, snapshot := range snapshots {
		snapshot.Close()
	}
	r.memory.releaseAll()
}

func (r *Run) snapshot(ctx context.Context, table *tables.Table) (*tables.Snapshot, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if snapshot := r.snapshots[table]; snapshot != nil {
		return snapshot, nil
	}
	snapshot, err := table.Open(ctx)
	if err != nil {
		return nil, err
	}
	r.snapshots[table] = snapshot
	r.warnings = appendNew(r.warnings, snapshot.Warnings)
	r.notes = appendNew(r.notes, snapshot.Notes)
	return snapshot, nil
}

// appendNew leaves out what another table over the same file has said already.
func appendNew(said, lines []string) []string {
	seen := make(map[string]bool, len(said))
	for _, line := range said {
		seen[line] = true
	}
	for _, line := range lines {
		if !seen[line] {
			said = append(said, line)
		}
	}
	return said
}

func (r *Run) track(stream *Stream, open bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if open {
		r.streams[stream] = struct{}{}
	} else {
		delete(r.streams, stream)
	}
}
