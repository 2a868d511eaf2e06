// Package suggest words the remedy for a misspelt name.
package suggest

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

const (
	// maxListed is the most names that a remedy lists.
	maxListed = 24
	// maxCompared keeps the cost of comparing bounded: nothing longer is a slip of the hand.
	maxCompared = 128
)

// Closest returns the known name that is a slip or two away from name, in any letter case.
func Closest(name string, known []string) (closest string, found bool) {
	if len(name) > maxCompared {
		return "", false
	}
	least := len(name)/3 + 2
	for _, candidate := range known {
		distance := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(candidate))
		if distance < least && distance < len(name) {
			closest, found, least = candidate, true, distance
		}
	}
	return closest, found
}

// Remedy returns a line to append to an error about an unknown name:
// the name that was probably meant or, when they are few, the known ones.
func Remedy(name string, known []string) string {
	if closest, found := Closest(name, known); found {
		return "\n  did you mean " + closest + "?"
	}
	if len(known) == 0 || len(known) > maxListed {
		return ""
	}
	return "\n  use one of " + strings.Join(known, ", ")
}
