package tomltree

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/recql/recql/internal/suggest"
)

// Value is a table, a list or a single value.
type Value struct {
	// Key is the value's key as written, or for an item that of its list.
	Key string

	document *document
	offset   int
	kind     unstable.Kind
	text     string
	items    []*Value
	byKey    map[string]*Value
	// opened is set once a table has been defined, and not just implied by a longer key.
	opened bool
}

// Reader takes in a value.
type Reader func(*Value) error

// Keys gives the reader for each lower-case key that a table may have.
type Keys map[string]Reader

// Find returns the table's entry for a key in any letter case, or nil.
func (v *Value) Find(key string) *Value {
	at := slices.IndexFunc(v.items, func(entry *Value) bool { return strings.EqualFold(entry.Key, key) })
	if at < 0 || !v.IsTable() {
		return nil
	}
	return v.items[at]
}

// IsTable reports whether the value has keys.
func (v *Value) IsTable() bool { return v.kind == unstable.Table }

// Read passes each entry of a table to its reader, in the file's order.
func (v *Value) Read(keys Keys) error {
	seen := map[string]bool{}
	return Entries(func(entry *Value) error {
		key := strings.ToLower(entry.Key)
		if keys[key] == nil {
			return entry.Errorf("unknown key %q%s", entry.Key, suggest.Remedy(key, slices.Sorted(maps.Keys(keys))))
		}
		// [Tables.a] and [tables.b] only imply their first key, and do not repeat it.
		if seen[key] && entry.opened {
			return entry.Errorf("%s is given twice\n  remove one; keys ignore case", entry.Key)
		}
		seen[key] = true
		return keys[key](entry)
	})(v)
}

// Entries reads a table whose keys are the user's.
func Entries(read Reader) Reader {
	return func(v *Value) error {
		if !v.IsTable() {
			return v.Errorf("%s needs keys and values, as in { key = \"value\" }", v.Key)
		}
		return v.readItems(read)
	}
}

// List reads each item of a list. A value on its own counts as a list of one.
func List(read Reader) Reader {
	return func(v *Value) error {
		if v.kind != unstable.Array && v.kind != unstable.ArrayTable {
			return read(v)
		}
		return v.readItems(read)
	}
}

func (v *Value) readItems(read Reader) error {
	for _, item := range v.items {
		if err := read(item); err != nil {
			return err
		}
	}
	return nil
}

// Text reads a string, or a number as it is written, and passes it on.
// An error from use is given the value's line.
func Text(use func(string) error) Reader {
	return func(v *Value) error {
		if v.kind != unstable.String && v.kind != unstable.Integer && v.kind != unstable.Float {
			return v.Errorf("%s needs text between quotes", v.Key)
		}
		if err := use(v.text); err != nil {
			return v.Errorf("%w", err)
		}
		return nil
	}
}

// String stores a string in target.
func String(target *string) Reader {
	return Text(func(text string) error {
		*target = text
		return nil
	})
}

// Strings appends a list of strings to target.
func Strings(target *[]string) Reader {
	return List(Text(func(text string) error {
		*target = append(*target, text)
		return nil
	}))
}

// Int stores a whole number in target.
func Int(target *int) Reader {
	return func(v *Value) error {
		base := 10 // between quotes, a leading zero is no more than that
		if v.kind == unstable.Integer {
			base = 0
		}
		n, err := strconv.ParseInt(v.text, base, 32)
		if err != nil {
			return v.Errorf("%s needs a whole number of at most 9 digits", v.Key)
		}
		*target = int(n)
		return nil
	}
}

// Bool stores true or false in target.
func Bool(target *bool) Reader {
	return func(v *Value) error {
		if v.kind != unstable.Bool {
			return v.Errorf("%s is true or false, without quotes", v.Key)
		}
		*target = v.text == "true"
		return nil
	}
}

// Ignore accepts any value.
func Ignore(*Value) error { return nil }
