// Package words writes counts as messages show them.
package words

import (
	"strconv"
	"strings"
)

// Commas writes a count with a comma between thousands.
func Commas[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	var text strings.Builder
	for i, digit := range digits {
		if i > 0 && (len(digits)-i)%3 == 0 {
			text.WriteByte(',')
		}
		text.WriteRune(digit)
	}
	return text.String()
}

// Count writes a count and its noun, such as "1 byte" or "1,024 bytes".
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Commas(n) + " " + noun
}
