package scan

import (
	"sync"
	"sync/atomic"

	"github.com/edsrzf/mmap-go"

	"github.com/recql/recql/tables"
)

// cachedColumn is what a Cache has of one column. Scans may go on using it after it is dropped:
// it then finds nothing and stores nothing.
type cachedColumn struct {
	cache      *Cache
	typ        tables.Type
	dictionary *dictionary
	lastUsed   atomic.Int64

	// mutex is held for reading while a chunk's memory is in use.
	mutex sync.RWMutex
	// files goes by tables.File.Version, and is nil once the column is dropped.
	files map[uint64]*cachedFile
}

// cachedFile is the chunks of one version of a file, by block.
type cachedFile struct {
	file   *tables.File
	chunks []*chunk

	mutex   sync.Mutex
	regions []mmap.MMap
	free    []byte
	bytes   int64
}

func newCachedColumn(cache *Cache, column *tables.Column) *cachedColumn {
	c := &cachedColumn{cache: cache, files: map[uint64]*cachedFile{}}
	if column != nil {
		c.typ, c.dictionary = column.Type, newDictionary()
	}
	return c
}

func (c *cachedColumn) hasRoom() bool { return c.cache.makeRoom(c.lastUsed.Load()) }

// chunk returns the block's chunk, for its row count and extent, or nil.
func (c *cachedColumn) chunk(block *tables.Rows) *chunk {
	c.mutex.RLock()
	defer c.mutex.RUnlock()
	return c.find(block)
}

func (c *cachedColumn) find(block *tables.Rows) *chunk {
	if f := c.files[block.File.Version]; f != nil && block.Block < len(f.chunks) {
		return f.chunks[block.Block]
	}
	return nil
}

func (c *cachedColumn) read(a *arena, block *tables.Rows, rows []int32) (values Vector, invalid []bool, ok bool) {
	c.mutex.RLock()
	defer c.mutex.RUnlock()
	found := c.find(block)
	if found == nil {
		return Vector{}, nil, false
	}
	values, invalid = found.unpack(a, c.typ, c.dictionary.words.Load(), rows)
	return values, invalid, true
}

// store keeps the values of a whole block, if there is room.
func (c *cachedColumn) store(block *tables.Rows, values *Vector, invalid []bool) {
	if !c.hasRoom() {
		return
	}
	c.mutex.Lock()
	f := c.files[block.File.Version]
	if f == nil && c.files != nil {
		f = &cachedFile{file: block.File}
		c.files[block.File.Version] = f
	}
	c.mutex.Unlock()

	// Packing needs only the read lock, so workers do it side by side.
	packed := c.pack(f, values, invalid)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if packed != nil && c.files[block.File.Version] == f {
		f.chunks = extend(f.chunks, block.Block+1)
		f.chunks[block.Block] = packed
	}
}

func (c *cachedColumn) pack(f *cachedFile, values *Vector, invalid []bool) *chunk {
	c.mutex.RLock()
	defer c.mutex.RUnlock()
	if f == nil || c.files[f.file.Version] != f {
		return nil
	}
	return packChunk(values, invalid, func(bytes int) []byte { return f.allocate(c.cache, bytes) })
}

const (
	chunkOverhead = 192
	// A file's first bytes come from the heap, so that many small files do not need a mapping each.
	heapBytesPerFile = 1 << 18
	regionBytes      = 8 << 20
)

// allocate returns 8-aligned memory, or nil. Large columns go outside the Go heap, where they do
// not make the collector let twice as much garbage pile up.
func (f *cachedFile) allocate(cache *Cache, bytes int) []byte {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	aligned := (bytes + 7) &^ 7
	if cache.used.Add(int64(aligned+chunkOverhead)) > cache.limit {
		cache.used.Add(-int64(aligned + chunkOverhead))
		return nil
	}
	f.bytes += int64(aligned + chunkOverhead)
	if f.bytes <= heapBytesPerFile || bytes == 0 {
		return make([]byte, bytes, aligned)
	}
	if aligned > len(f.free) {
		region, err := mmap.MapRegion(nil, max(aligned, regionBytes), mmap.COPY, mmap.ANON, 0)
		if err != nil {
			return nil
		}
		preferHugePages(region)
		f.regions, f.free = append(f.regions, region), region
	}
	memory := f.free[:bytes:bytes]
	f.free = f.free[aligned:]
	return memory
}

func (f *cachedFile) release(cache *Cache) {
	for _, region := range f.regions {
		_ = region.Unmap() // fails only for memory that is not mapped
	}
	cache.used.Add(-f.bytes)
}

func (c *cachedColumn) drop() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, f := range c.files {
		f.release(c.cache)
	}
	c.files = nil
}

// dropStaleFiles reports whether it dropped the last file, which leaves the dictionary out of date too.
func (c *cachedColumn) dropStaleFiles() (emptied bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	had := len(c.files)
	for version, f := range c.files {
		if f.file.Stale() {
			f.release(c.cache)
			delete(c.files, version)
		}
	}
	return had > 0 && len(c.files) == 0
}
