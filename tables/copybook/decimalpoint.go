package copybook

import (
	"strings"

	"github.com/recql/recql/codec"
)

// pointStyle is what a picture shows about the decimal point.
type pointStyle uint8

const (
	eitherPoint pointStyle = iota
	periodPoint
	commaPoint
)

// settleDecimalPoints decides for each picture whether the comma is its decimal point.
// The clause that says so is in the program, so a copybook is judged by its pictures:
// one that could be read both ways, such as Z,ZZ9, follows the others.
func settleDecimalPoints(items []*item, declared bool) {
	seen := map[pointStyle]bool{}
	for _, it := range items {
		seen[styleOf(it.picture)] = true
	}
	for _, it := range items {
		style := styleOf(it.picture)
		it.decimalComma = declared || style == commaPoint || style == eitherPoint && seen[commaPoint] && !seen[periodPoint]
	}
}

func styleOf(picture string) pointStyle {
	if !strings.ContainsAny(picture, ".,") {
		return eitherPoint
	}
	withPeriod, periodErr := codec.ParsePicture(picture, false)
	withComma, commaErr := codec.ParsePicture(picture, true)
	lastPeriod, lastComma := strings.LastIndexByte(picture, '.'), strings.LastIndexByte(picture, ',')
	const thousands = 3
	switch {
	case commaErr != nil:
		return periodPoint
	case periodErr != nil, lastPeriod >= 0 && lastComma > lastPeriod:
		return commaPoint
	case lastComma >= 0 && lastPeriod > lastComma, lastPeriod >= 0 && withPeriod.Scale != thousands:
		return periodPoint
	case lastComma >= 0 && withComma.Scale != thousands:
		return commaPoint
	}
	return eitherPoint
}
