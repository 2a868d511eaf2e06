package sample

import "time"

const (
	volserCharacters = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	// mostTapes stays within the serials from A00000 to ZZ9999.
	mostTapes = 9_000_000
	tapeYears = 4

	// Each shelf of tapes may end in a multi-volume set. Every few shelves start with a spool backup.
	shelfTapes     = 8
	spoolTapeEvery = 5 * shelfTapes
	spoolTapeYears = 10

	// permanent is an expiry that is a keyword, not a date.
	permanent = 9999999

	onScratchList   = 0x04 // FLAG1
	openedForOutput = 0x40 // FLAG2
	mediaError      = 0x80 // FLAG3
)

var dataSetKinds = []string{"BACKUP.DAILY", "BACKUP.WEEKLY", "ARCHIVE", "HISTORY", "EXTRACT", "YEAREND"}

// tape is the data set on a volume. The volumes of a set share it.
type tape struct {
	name    string
	owner   *user
	created time.Time
	// expires is zero for a tape that is kept for ever.
	expires time.Time
	scratch bool
	// vault is empty for a tape on site.
	vault string
}

func (s *site) tapeCount() int { return min(s.share(2), mostTapes) }

func volser(index int) string {
	series := index / 10000
	letter, second := 10+series/len(volserCharacters), series%len(volserCharacters)
	return numbered(volserCharacters[letter:letter+1]+volserCharacters[second:second+1], index, 4)
}

// tape returns the data set that starts on a volume.
func (s *site) tape(index int) tape {
	d := s.dice(tapeTopic, index)
	t := tape{owner: s.user(&d), created: present.Add(-d.within(tapeYears * year))}
	if index%spoolTapeEvery == 0 {
		t.name, t.expires = "VMSPOOL.BACKUP", t.created.AddDate(spoolTapeYears, 0, 0)
		if d.percent(4) { // by mistake, so that the catalog outlives the tape
			t.expires = t.created.AddDate(0, 0, 90)
		}
	} else {
		t.name = t.owner.id + "." + pick(&d, dataSetKinds...)
		if !d.percent(8) {
			t.expires = t.created.AddDate(0, pick(&d, 3, 12, 36, 60, 84, 84, 120, 120), 0)
		}
	}
	t.name = numbered(t.name+".G", d.below(10000), 4) + "V00"
	t.scratch = !t.expires.IsZero() && t.expires.Before(present) && d.percent(85)
	if !t.scratch && present.Sub(t.created) > 7*day && d.percent(20) {
		if t.vault = pick(&d, "VLT1", "VLT1", "VLT2"); d.percent(4) {
			t.vault = "DRS1"
		}
	}
	return t
}

// chain is a set of volumes with consecutive serials.
type chain struct {
	first, last int
	// fault spoils the link from the first volume to the second.
	fault chainFault
}

type chainFault int

const (
	intact chainFault = iota
	nextMissing
	backLinkLost
	sequenceSkipped
)

func (s *site) chain(index int) chain {
	d := s.dice(chainTopic, index/shelfTapes)
	last := index - index%shelfTapes + shelfTapes - 1
	c := chain{first: last - pick(&d, 0, 0, 0, 1, 1, 2, 3, 5), last: last}
	if index < c.first || c.first == c.last || last >= s.tapeCount() {
		return chain{first: index, last: index}
	}
	if d.percent(4) {
		c.fault = pick(&d, nextMissing, backLinkLost, sequenceSkipped)
	}
	return c
}

func (s *site) tapeVolume(r *record, index int) {
	c := s.chain(index)
	t := s.tape(c.first)
	r.text("VOLSER", volser(index))
	r.text("DSN", t.name)
	r.text("ACCT", t.owner.account)
	r.number("EXPDT", permanent)
	if !t.expires.IsZero() {
		r.number("EXPDT", yyyyddd(t.expires))
	}
	if t.scratch {
		r.number("FLAG1", onScratchList)
	}
	r.number("FLAG2", openedForOutput)
	if t.vault != "" {
		r.text("OUTCODE", t.vault)
		r.number("OUTDATE", yyyyddd(t.created.Add(2*day)))
		r.number("SLOT", int64(index+1))
	}
	putLinks(r, c, index)
	putRecording(r)
	s.putUse(r, &t)
	putErrors(r)
}

func putLinks(r *record, c chain, index int) {
	sequence := int64(index - c.first + 1)
	if c.fault == sequenceSkipped && index > c.first {
		sequence++
	}
	r.number("VOLSEQ", sequence)
	if c.first == c.last {
		return
	}
	r.text("1STVOL", volser(c.first))
	if index > c.first && (c.fault != backLinkLost || index != c.first+1) {
		r.text("PREVOL", volser(index-1))
	}
	if c.fault == nextMissing && index == c.first {
		r.text("NEXTVOL", numbered("9", index, 5))
	} else if index < c.last {
		r.text("NEXTVOL", volser(index+1))
	}
}

func putRecording(r *record) {
	const fixedBlocked, largestBlock = 0x90, 32760
	length := pick[int64](&r.dice, 80, 80, 133, 256, 1024, 4096)
	r.number("TRTCH", pick[int64](&r.dice, 0xC0, 0xE0, 0xE0, 0xE1))
	r.number("DEN", pick[int64](&r.dice, 0xE3, 0xE7, 0xE7))
	r.number("LABEL", pick[int64](&r.dice, 0x02, 0x02, 0x02, 0x02, 0x02, 0x01))
	r.number("RECFM", fixedBlocked)
	r.number("LRECL", length)
	r.number("BLKSIZE", largestBlock/length*length)
	r.number("BLKCNT", r.between(1, 60000))
}

func (s *site) putUse(r *record, t *tape) {
	const firstDrive = 0x580
	lastUsed, opens := r.after(t.created, year), r.size(9)
	r.number("CDATE", yyyyddd(t.created))
	r.number("CTIME", hhmmss(t.created)/100)
	r.text("CJOB", t.owner.id)
	r.text("CSTEP", t.owner.id)
	r.number("CUNIT", firstDrive+r.between(0, 15))
	r.number("LDATE", yyyyddd(lastUsed))
	r.number("LTIME", hhmmss(lastUsed)/100)
	r.text("LJOB", pick(&r.dice, t.owner, t.owner, s.user(&r.dice)).id)
	r.number("LUNIT", firstDrive+r.between(0, 15))
	r.number("BTHDATE", yyyyddd(t.created.Add(-r.within(8*year))))
	r.number("COUNT", opens)
	if opens > 100 {
		r.number("CLNCNT", opens/100)
		r.number("USECLN", opens/100*100)
		r.number("DATECLN", yyyyddd(t.created))
	}
}

func putErrors(r *record) {
	put := func(sinceCleaning, sinceInitialization string, most int64) {
		count := r.between(1, most)
		r.number(sinceInitialization, count)
		r.number(sinceCleaning, r.between(0, count))
	}
	if r.percent(15) {
		put("TRERRC", "TRERRI", 40)
		put("TWERRC", "TWERRI", 25)
	}
	if r.below(200) == 0 {
		r.number("FLAG3", mediaError)
		put("PRERRC", "PRERRI", 6)
	}
	if r.below(400) == 0 {
		put("PWERRC", "PWERRI", 4)
	}
}
