package copybook

import (
	"strconv"
	"strings"

	"github.com/recql/recql/tables"
)

// naming is the name of a column or a repeat while it is being made unique.
type naming struct {
	name string
	// qualifier is the next item whose name can go in front.
	qualifier *item
	qualified bool
	// repeated is set when the name gives rise to NAME_1, NAME_2 and so on.
	repeated bool
}

func newNaming(name string, qualifier *item) *naming {
	return &naming{name: tables.ColumnName(name), qualifier: qualifier}
}

// qualify puts the name of the next enclosing item in front, if there is one.
func (n *naming) qualify() bool {
	for holder := range n.qualifier.lineage() {
		if holder.name != "" {
			n.name, n.qualifier, n.qualified = tables.ColumnName(holder.name)+"_"+n.name, holder.parent, true
			return true
		}
	}
	return false
}

// makeUnique qualifies the names that are ambiguous, and numbers those that still are.
func makeUnique(namings []*naming) {
	for progress := true; progress; {
		progress = false
		for _, n := range ambiguous(namings) {
			progress = n.qualify() || progress
		}
	}
	taken := map[string]bool{}
	for _, n := range namings {
		taken[n.name] = true
	}
	uses := map[string]int{}
	for _, n := range namings {
		base := n.name
		if uses[base]++; uses[base] == 1 {
			continue
		}
		for taken[n.name] {
			n.name = base + "_DUP" + strconv.Itoa(uses[base])
			if taken[n.name] {
				uses[base]++
			}
		}
		taken[n.name] = true
	}
}

// ambiguous returns the names that must change. A name that is unique as written stays.
func ambiguous(namings []*naming) []*naming {
	uses, usesAsWritten, repeated := map[string]int{}, map[string]int{}, map[string]bool{}
	for _, n := range namings {
		uses[n.name]++
		repeated[n.name] = repeated[n.name] || n.repeated
		if !n.qualified {
			usesAsWritten[n.name]++
		}
	}
	var found []*naming
	for _, n := range namings {
		if uses[n.name] > 1 && (n.qualified || usesAsWritten[n.name] > 1) || !n.qualified && looksNumbered(n.name, repeated) {
			found = append(found, n)
		}
	}
	return found
}

// looksNumbered reports whether a name could be that of an occurrence of a repeated item.
func looksNumbered(name string, repeated map[string]bool) bool {
	for {
		stem, numbered := strings.CutSuffix(strings.TrimRight(name, "0123456789"), "_")
		if !numbered || len(stem)+1 == len(name) {
			return false
		}
		if repeated[stem] {
			return true
		}
		name = stem
	}
}
