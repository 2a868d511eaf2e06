// Package tomltree reads a TOML file into values that keep their order and their line.
//
// Decoding into structs loses both, and with them the means to say where a fault lies.
// Keys are matched in any letter case, and one that the caller does not know is an error.
package tomltree

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2/unstable"
)

const noBreakSpace = "\u00a0"

// fewEntries is the size up to which a table is quicker to search than to index.
const fewEntries = 16

// parsers keeps the memory of a parser, which is most of the cost of reading a small file.
var parsers = sync.Pool{New: func() any { return new(unstable.Parser) }}

// document is what the values of one file share.
type document struct {
	name, text string
}

// Parse reads text and returns its top-level table. Errors start with the name and a line.
func Parse(name, text string) (*Value, error) {
	root := &Value{document: &document{name: name, text: text}, kind: unstable.Table}
	parser := parsers.Get().(*unstable.Parser)
	defer parsers.Put(parser)
	parser.Reset([]byte(text))
	for section := root; parser.NextExpression(); {
		var err error
		if node := parser.Expression(); node.Kind == unstable.KeyValue {
			err = section.assign(node)
		} else {
			section, err = root.open(node)
		}
		if err != nil {
			return nil, err
		}
	}
	switch err := parser.Error(); {
	case err == nil:
		return root, nil
	case strings.Contains(text, noBreakSpace):
		// Text that was copied from a web page has these in place of spaces.
		return Parse(name, strings.ReplaceAll(text, noBreakSpace, " "))
	default:
		return nil, root.syntaxError(parser, err)
	}
}

func (v *Value) syntaxError(parser *unstable.Parser, err error) error {
	at := Value{document: v.document, offset: len(strings.TrimRight(v.document.text, "\n"))}
	if fault, ok := errors.AsType[*unstable.ParserError](err); ok && len(fault.Highlight) > 0 {
		at.offset = int(parser.Range(fault.Highlight).Offset)
	}
	remedy := "text needs straight quotes around it, and the items of a list a comma between them"
	if strings.Contains(err.Error(), "escape") {
		remedy = `write a Windows path between single quotes, as in 'C:\data\x.dat'`
	}
	return at.Errorf("this is not TOML: %w\n  %s", err, remedy)
}

// descend follows a dotted key, and makes a table of each part that is new.
func (v *Value) descend(node *unstable.Node) (_ *Value, isNew bool, _ error) {
	for parts := node.Key(); parts.Next(); {
		if v.kind == unstable.ArrayTable {
			v = v.items[len(v.items)-1]
		}
		part := parts.Node()
		next := &Value{Key: string(part.Data), document: v.document, offset: int(part.Raw.Offset), kind: unstable.Table}
		if v.kind != unstable.Table {
			return nil, false, next.Errorf("%s already has a value", v.Key)
		}
		v = v.entry(next)
		isNew = v == next
	}
	return v, isNew, nil
}

// entry returns the table's entry with the key of fresh, which it adds if there is none.
func (v *Value) entry(fresh *Value) *Value {
	if len(v.items) < fewEntries {
		if at := slices.IndexFunc(v.items, func(old *Value) bool { return old.Key == fresh.Key }); at >= 0 {
			return v.items[at]
		}
	} else {
		if v.byKey == nil {
			v.byKey = map[string]*Value{}
		}
		for _, unlisted := range v.items[len(v.byKey):] {
			v.byKey[unlisted.Key] = unlisted
		}
		if old := v.byKey[fresh.Key]; old != nil {
			return old
		}
	}
	v.items = append(v.items, fresh)
	return fresh
}

// repeated is the error for a node whose key already names v.
func (v *Value) repeated(node *unstable.Node) error {
	parts := node.Key()
	parts.Next()
	at := Value{document: v.document, offset: int(parts.Node().Raw.Offset)}
	return at.Errorf("%s is given twice\n  remove one", v.Key)
}

// open returns the table that a [section] or [[section]] line starts.
func (v *Value) open(node *unstable.Node) (*Value, error) {
	section, isNew, err := v.descend(node)
	if err != nil {
		return nil, err
	}
	if isNew {
		section.kind = node.Kind
	}
	if section.kind != node.Kind || section.opened {
		return nil, section.repeated(node)
	}
	if node.Kind == unstable.Table {
		section.opened = true
		return section, nil
	}
	item := &Value{Key: section.Key, document: v.document, offset: int(node.Child().Raw.Offset), kind: unstable.Table}
	section.items = append(section.items, item)
	return item, nil
}

func (v *Value) assign(node *unstable.Node) error {
	target, isNew, err := v.descend(node)
	if err != nil {
		return err
	}
	if !isNew {
		return target.repeated(node)
	}
	return target.fill(node.Value())
}

func (v *Value) fill(node *unstable.Node) error {
	v.kind, v.text, v.opened = node.Kind, string(node.Data), true
	if node.Kind == unstable.InlineTable {
		v.kind = unstable.Table
	}
	for children := node.Children(); children.Next(); {
		var err error
		if child := children.Node(); node.Kind == unstable.InlineTable {
			err = v.assign(child)
		} else {
			item := &Value{Key: v.Key, document: v.document, offset: max(v.offset, int(child.Raw.Offset))}
			v.items, err = append(v.items, item), item.fill(child)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Errorf returns an error that starts with the value's file and line.
func (v *Value) Errorf(format string, args ...any) error {
	line := 1 + strings.Count(v.document.text[:v.offset], "\n")
	return fmt.Errorf("%s:%d: %w", v.document.name, line, fmt.Errorf(format, args...))
}
