package scalar

import "time"

// weekRule is the mode of WEEK and YEARWEEK, 0 to 7.
type weekRule int64

func ruleOf(values []any) weekRule {
	if len(values) < 2 {
		return 0
	}
	return weekRule(integer(values[1]) & 7)
}

// hasWeekZero reports whether the days before week 1 are week 0, and not the last week of the year before.
func (r weekRule) hasWeekZero() bool { return r&2 == 0 }

// firstWeek returns the day on which week 1 of a year starts.
func (r weekRule) firstWeek(year int) int64 {
	startsMonday := r&1 != 0
	// Week 1 is the first with four days in the year, or else the first that is wholly in it.
	inFirstWeek := midnight(year, time.January, 7)
	if startsMonday != (r&4 != 0) {
		inFirstWeek = midnight(year, time.January, 4)
	}
	return dayNumber(inFirstWeek) - (int64(inFirstWeek.Weekday())+7-int64(r&1))%7
}

// yearAndWeek returns the year that the day's week belongs to, and its number there.
func (r weekRule) yearAndWeek(day time.Time) (year int, week int64) {
	year = day.Year() + 1
	for dayNumber(day) < r.firstWeek(year) {
		year--
	}
	return year, (dayNumber(day)-r.firstWeek(year))/7 + 1
}

func week(values []any) any {
	day, rule := values[0].(time.Time), ruleOf(values)
	if rule.hasWeekZero() {
		return (dayNumber(day) - rule.firstWeek(day.Year()) + 7) / 7
	}
	_, number := rule.yearAndWeek(day)
	return number
}

func yearWeek(values []any) any {
	year, number := ruleOf(values).yearAndWeek(values[0].(time.Time))
	return int64(year)*100 + number
}
