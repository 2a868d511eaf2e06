package tables

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/recql/recql/codec"
	"github.com/recql/recql/internal/suggest"
)

// lengthRule reads a record's length from one of its fields, in a file without descriptors.
type lengthRule struct {
	column *Column
	// needs is the number of bytes up to the end of the field.
	needs int
	// The length is adjust bytes, and unit more for each that the field counts.
	adjust, unit int
	// byType, when set, gives the length for each value of the field.
	byType map[string]int
}

// lengthRule returns the rule that the options give, if they give one.
func (t *Table) lengthRule() (*lengthRule, error) {
	o := &t.Options
	if o.LengthField == "" {
		return nil, nil
	}
	c, found := findColumn(t.all, ColumnName(o.LengthField))
	if !found || c.Field == nil {
		return nil, fmt.Errorf("length_field: there is no stored field %s%s", o.LengthField, suggest.Remedy(o.LengthField, columnNames(t.all)))
	}
	switch {
	case c.sources[0].route != nil:
		return nil, fmt.Errorf("length_field: %s is not at the same place in every record", c.Name)
	case c.Field.Scale != 0 || c.Type.Kind != Integer && c.Type.Kind != Text:
		return nil, fmt.Errorf("length_field: %s is neither a whole number nor text", c.Name)
	}
	rule := &lengthRule{column: c, needs: c.sources[0].offset + c.Field.Length, adjust: o.LengthAdjust, unit: 1, byType: map[string]int{}}
	if c.sources[0].counter != nil && o.LengthAdjust == 0 && len(o.Lengths) == 0 {
		return rule, rule.countOccurrences(t.Layout)
	}
	for _, recordType := range slices.Sorted(maps.Keys(o.Lengths)) {
		if err := rule.addType(recordType, o.Lengths[recordType]); err != nil {
			return nil, fmt.Errorf("lengths: %w", err)
		}
	}
	return rule, nil
}

// countOccurrences makes the length that of the layout with as many occurrences as the field says.
func (r *lengthRule) countOccurrences(layout *Layout) error {
	r.adjust, r.unit = layout.RecordLength(), 0
	for _, repeat := range layout.Repeats {
		if repeat.Counter == "" {
			continue
		}
		if repeat.Parent != "" || !strings.EqualFold(repeat.Counter, r.column.Field.Name) {
			return fmt.Errorf("length_field: %s alone does not give the length, which also depends on %s\n"+
				"  transfer the file again with its record descriptors", r.column.Name, repeat.Name)
		}
		r.adjust, r.unit = r.adjust-repeat.Max*repeat.Length, r.unit+repeat.Length
	}
	return nil
}

func (r *lengthRule) addType(recordType string, length int) error {
	if length < r.needs || length > MaxRecordLength {
		return fmt.Errorf("a record of type %s is %d to %d bytes long, not %d", recordType, r.needs, MaxRecordLength, length)
	}
	if r.column.Type.Kind == Integer {
		n, err := strconv.ParseInt(recordType, 10, 64)
		if err != nil {
			return fmt.Errorf("%s is a number, so it cannot be %s", r.column.Name, recordType)
		}
		recordType = strconv.FormatInt(n, 10)
	}
	r.byType[strings.TrimRight(recordType, " ")] = length
	return nil
}

// measure returns the length of the record that starts with these bytes, which end with the field.
func (r *lengthRule) measure(start []byte, page *codec.CodePage) (int, error) {
	field := r.column.Field
	raw, dialect := start[r.needs-field.Length:], codec.Dialect{Page: page}
	var room [32]byte
	var status codec.Status
	value := room[:0]
	if r.column.Type.Kind == Text {
		value, status = field.Format.AppendText(value, raw, dialect)
	} else {
		var n int64
		n, status = field.Format.Int(raw, dialect)
		value = strconv.AppendInt(value, n, 10)
	}
	if len(r.byType) > 0 {
		if length, listed := r.byType[string(value)]; listed && status == codec.Valid {
			return length, nil
		}
		return 0, r.fault(raw, "is a type that lengths does not list")
	}
	count, err := strconv.ParseInt(strings.TrimSpace(string(value)), 10, 32)
	if counter := r.column.sources[0].counter; err != nil || status != codec.Valid || counter != nil && !counter.allows(count, status) {
		return 0, r.fault(raw, "is not a length")
	}
	return int(count)*r.unit + r.adjust, nil
}

func (r *lengthRule) fault(raw []byte, what string) error {
	if r.column.hidden {
		return errors.New(r.column.Name + " " + what)
	}
	return fmt.Errorf("%s, with the bytes %.*X, %s", r.column.Name, maxShownBytes, raw, what)
}
