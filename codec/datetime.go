package codec

import "time"

// DateTime is a calendar date and a time of day with no zone. Its parts are packed into
// bit fields, so values order as integers and a part costs a shift and a mask.
type DateTime int64

const (
	secondShift = 20
	minuteShift = secondShift + 6
	hourShift   = minuteShift + 6
	dayShift    = hourShift + 5
	monthShift  = dayShift + 5
	yearShift   = monthShift + 4
)

// NewDateTime packs parts that the caller knows to be in range.
func NewDateTime(year, month, day, hour, minute, second, microsecond int) DateTime {
	return DateTime(year)<<yearShift | DateTime(month)<<monthShift | DateTime(day)<<dayShift |
		DateTime(hour)<<hourShift | DateTime(minute)<<minuteShift | DateTime(second)<<secondShift |
		DateTime(microsecond)
}

// DateTimeOf returns the wall-clock reading of t.
func DateTimeOf(t time.Time) DateTime {
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	return NewDateTime(year, int(month), day, hour, minute, second, t.Nanosecond()/1000)
}

// Year returns the year.
func (d DateTime) Year() int { return int(d >> yearShift) }

// Month returns the month, 1 to 12.
func (d DateTime) Month() int { return int(d>>monthShift) & 15 }

// Day returns the day of the month.
func (d DateTime) Day() int { return int(d>>dayShift) & 31 }

// Hour returns the hour, 0 to 23.
func (d DateTime) Hour() int { return int(d>>hourShift) & 31 }

// Minute returns the minute.
func (d DateTime) Minute() int { return int(d>>minuteShift) & 63 }

// Second returns the second.
func (d DateTime) Second() int { return int(d>>secondShift) & 63 }

// Microsecond returns the fraction of the second.
func (d DateTime) Microsecond() int { return int(d) & (1<<secondShift - 1) }

// Date returns midnight of the same day.
func (d DateTime) Date() DateTime { return d &^ (1<<dayShift - 1) }

// Time returns the same reading in UTC.
func (d DateTime) Time() time.Time {
	return time.Date(d.Year(), time.Month(d.Month()), d.Day(), d.Hour(), d.Minute(), d.Second(), d.Microsecond()*1000, time.UTC)
}

// AppendDate appends the date as 2024-03-09.
func (d DateTime) AppendDate(dst []byte) []byte {
	year, month, day := d.Year(), d.Month(), d.Day()
	return append(dst, tens(year/100), units(year/100), tens(year%100), units(year),
		'-', tens(month), units(month), '-', tens(day), units(day))
}

// AppendClock appends the time of day as 14:05:00, then that many digits of the fraction, 0 to 6.
func (d DateTime) AppendClock(dst []byte, fractionDigits int) []byte {
	hour, minute, second := d.Hour(), d.Minute(), d.Second()
	dst = append(dst, tens(hour), units(hour), ':', tens(minute), units(minute), ':', tens(second), units(second))
	if fractionDigits == 0 {
		return dst
	}
	dst = append(dst, '.')
	for unit := 100000; fractionDigits > 0; unit, fractionDigits = unit/10, fractionDigits-1 {
		dst = append(dst, units(d.Microsecond()/unit))
	}
	return dst
}

func tens(n int) byte  { return '0' + byte(uint(n)/10) }
func units(n int) byte { return '0' + byte(uint(n)%10) }
