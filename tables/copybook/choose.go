package copybook

import (
	"fmt"
	"slices"
	"strings"

	"github.com/recql/recql/tables"
)

// choose returns the records to read. With a name, that is the one which holds the named
// view, and the other views of the same bytes are marked as dropped.
func choose(records []*item, name string) ([]*item, error) {
	if name == "" {
		if slices.ContainsFunc(records, func(it *item) bool { return it.level == recordLevel }) {
			return slices.DeleteFunc(records, func(it *item) bool { return it.level == independentLevel }), nil
		}
		return records, nil
	}
	chosen, err := findView(flatten(nil, records), name)
	if err != nil {
		return nil, err
	}
	for view := range chosen.lineage() {
		if view.parent == nil {
			break
		}
		for _, sibling := range view.parent.children {
			if sibling != view && sibling.original == view.original {
				for _, it := range flatten(nil, []*item{sibling}) {
					it.dropped = true
				}
			}
		}
	}
	return []*item{chosen.record()}, nil
}

// findView finds a record or a REDEFINES branch by its name, which may be qualified with OF.
func findView(items []*item, name string) (*item, error) {
	wanted := slices.DeleteFunc(strings.Fields(strings.ToUpper(name)), func(part string) bool { return part == "OF" || part == "IN" })
	var found []*item
	var choices []string
	for _, it := range items {
		if it.name == "" || !it.isView() {
			continue
		}
		choices = append(choices, it.name)
		if len(wanted) > 0 && tables.ColumnName(it.name) == tables.ColumnName(wanted[0]) && it.isQualifiedBy(wanted[1:]) {
			found = append(found, it)
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return nil, fmt.Errorf("record=%s could be the item on line %d or that on line %d\n  add OF and the name of its group",
			name, found[0].at.Line, found[1].at.Line)
	case len(choices) == 0:
		return nil, fmt.Errorf("record=%s: the copybook has no 01 level and no REDEFINES\n  leave the key out", name)
	}
	return nil, fmt.Errorf("record=%s is not an 01 level or a REDEFINES branch\n  use one of %s", name, strings.Join(choices, ", "))
}
