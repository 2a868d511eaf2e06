package sample

import (
	"fmt"
	"time"
)

const (
	day  = 24 * time.Hour
	year = 365 * day

	mostUsers      = 2000
	recordsPerUser = 250
	// The first heavyUsers own a third of everything.
	heavyUsers = 5
)

// present is the moment at which the files were taken.
var present = time.Date(2025, time.December, 31, 23, 59, 59, 0, time.UTC)

var (
	serviceMachines = []string{
		"VMBATCH", "PAYROLL", "RSCS", "BILLING", "OPERATOR", "MAINT", "TCPIP", "VMBACKUP",
		"DIRMAINT", "RACFVM", "PERFSVM", "SQLDBA", "LINUX01", "LINUX02", "EREP", "VMSERVU",
	}
	departments = []department{
		{"OPS", "OPERATIONS", "DATA CENTRE"},
		{"PAY", "PERSONNEL", "MONTHLY PAYROLL"},
		{"NET", "NETWORKS", "BRANCH LINKS"},
		{"FIN", "FINANCE", "GENERAL LEDGER"},
		{"CLM", "CLAIMS", "CLAIMS HANDLING"},
		{"DEV", "ENGINEERING", "POLICY SYSTEM"},
		{"MKT", "MARKETING", "SPRING CAMPAIGN"},
	}
	nodes = []string{"VMPROD1", "VMPROD1", "VMPROD1", "VMPROD2", "VMPROD2", "VMTEST"}
)

type department struct{ code, customer, project string }

type user struct {
	department
	id, account, distribution string
}

// site is what the tables have in common.
type site struct {
	records int
	seed    uint64
	users   []user
}

func newSite(records int, seed uint64) *site {
	s := &site{records: records, seed: seed}
	for i := range min(max(records/recordsPerUser, len(serviceMachines)), mostUsers) {
		u := user{department: departments[i%len(departments)], distribution: fmt.Sprintf("BIN%03d", i%120+1)}
		u.id = fmt.Sprintf("%s%04d", u.code, i)
		u.account = fmt.Sprintf("%s%05d", u.code, 100*(i%12+1))
		if i < len(serviceMachines) {
			u.id = serviceMachines[i]
		}
		s.users = append(s.users, u)
	}
	return s
}

// share is the size of a table that has one record for every divisor of vmlmastr.
func (s *site) share(divisor int) int { return max(s.records/divisor, min(s.records, leastRecords)) }

func (s *site) user(d *dice) *user {
	if d.percent(33) {
		return &s.users[d.skewed(heavyUsers)]
	}
	return &s.users[d.below(len(s.users))]
}

// within returns a whole number of seconds up to span.
func (d *dice) within(span time.Duration) time.Duration {
	return time.Duration(d.between(0, int64(span/time.Second))) * time.Second
}

// after returns a moment up to span later than t, but not after the present.
func (d *dice) after(t time.Time, span time.Duration) time.Time {
	left := time.Duration(present.Unix()-t.Unix()) * time.Second
	return t.Add(d.within(min(span, left)))
}

// numbered returns prefix and the last digits of n, with leading zeros.
func numbered(prefix string, n, digits int) string {
	var buffer [32]byte
	name := append(buffer[:0], prefix...)[:len(prefix)+digits]
	for i := len(name) - 1; i >= len(prefix); i, n = i-1, n/10 {
		name[i] = '0' + byte(n%10)
	}
	return string(name)
}
