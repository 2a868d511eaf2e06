package sample

import "time"

const (
	spoolYears = 6
	// A numbered file name comes back about this many times.
	usesPerName = 10
	pageBytes   = 4096
)

// spoolKind is a kind of spool file, with the codes that go with it.
type spoolKind struct {
	code, queue, class, fileType string
	device, recordLength         int64
	// sizePowers bounds the number of records at 2^sizePowers.
	sizePowers int
}

var (
	listing    = spoolKind{"2", "P", "A", "LISTING", 0x41, 132, 14}
	console    = spoolKind{"1", "R", "T", "CONSOLE", 0x00, 132, 12}
	spoolKinds = []spoolKind{
		listing, listing, listing, listing, console, console, console,
		{"2", "P", "B", "REPORT", 0x43, 132, 17},
		{"2", "R", "A", "OUTPUT", 0x42, 150, 13},
		{"3", "R", "A", "NOTE", 0x82, 80, 7},
		{"3", "Q", "B", "JOB", 0x82, 80, 10},
		{"9", "R", "A", "DATA", 0x82, 80, 15},
	}
	rareSpoolKinds = []spoolKind{
		{"4", "R", "V", "VMDUMP", 0x41, pageBytes, 13},
		{"7", "R", "M", "MONITOR", 0x82, pageBytes, 12},
		{"8", "R", "C", "ACCOUNT", 0x82, 80, 17},
		{"D", "S", "A", "DCSS", 0x00, pageBytes, 12},
		{"N", "S", "A", "NSS", 0x00, pageBytes, 12},
		{"1", "O", "T", "CONSOLE", 0x00, 132, 12},
		{"2", "U", "A", "LISTING", 0x41, 132, 14},
	}
	commonFileNames = []string{"PROFILE", "DAILY", "LEDGER", "PAYSLIPS", "INVOICES", "SYSLOG", "BACKUP", "AUDIT", "MONTHEND", "CLAIMS", "ERRORS", "TRACE"}
	fileNameStems   = []string{"JOB", "RPT", "INV", "PAY", "LOG", "GL", "STMT", "CLM"}
)

// spooled is what the master file and the catalog both say of a spool file.
type spooled struct {
	spoolKind
	owner, creator       *user
	name, hold, transfer string
	records, pages       int64
}

func (s *site) spooled(d *dice) spooled {
	f := spooled{spoolKind: pick(d, spoolKinds...), owner: s.user(d), name: s.fileName(d), hold: "N", transfer: "N"}
	if d.percent(2) {
		f.spoolKind = pick(d, rareSpoolKinds...)
	}
	if f.creator = f.owner; d.percent(20) {
		f.creator = s.user(d)
	}
	if f.creator != f.owner {
		f.transfer = "Y"
	}
	if d.percent(8) {
		f.hold = pick(d, "U", "U", "S")
	}
	f.records = d.size(f.sizePowers)
	f.pages = (f.records*f.recordLength + pageBytes - 1) / pageBytes
	return f
}

func (s *site) fileName(d *dice) string {
	if d.percent(10) {
		return commonFileNames[d.skewed(len(commonFileNames))]
	}
	// The prime scatters the few names of a small sample over all six digits.
	n := d.below(s.records/usesPerName + 1)
	return numbered(fileNameStems[(n+n/1e6)%len(fileNameStems)], n%1e6*1009, 6)
}

func (s *site) spoolFile(r *record, index int) {
	f := s.spooled(&r.dice)
	r.number("SDBFILID", int64(index+1))
	r.text("SDBUSER", f.owner.id)
	r.text("SDBORIG", f.creator.id)
	r.text("SDBFNAME", f.name)
	r.text("SDBFTYPE", f.fileType)
	r.text("SDBDIST", f.owner.distribution)
	r.binary("SDBRECNO", f.records)
	r.binary("SDBLINKS", f.pages)
	r.binary("SDBRECSZ", f.recordLength)
	r.binary("SDBTYPE", f.device)
	r.text("SDBCODE", f.code)
	r.text("SDBHOLD", f.hold)
	r.text("SDBXFER", f.transfer)
	r.text("SDBFCLAS", f.class)
	r.text("SDBQUEUE", f.queue)
	r.text("SDB3800", pick(&r.dice, "N", "N", "N", "N", "N", "N", "B", "T"))
	r.text("SDBDEST", pick(&r.dice, "OFF", "OFF", "OFF", "PRT01", "PRT02", "MAILROOM"))
	r.text("SDBNODE", pick(&r.dice, nodes...))
	s.putTransfers(r, &f)
	putSpoolTimes(r, f.hold != "N")
}

func (s *site) putTransfers(r *record, f *spooled) {
	const gained, lost, neither = 0x80, 0x40, 0x20
	if f.creator == f.owner {
		r.number("SDBHIST", neither)
		return
	}
	r.text("SDBPREVO", f.creator.id)
	history := int64(gained)
	if r.percent(15) {
		history |= lost
		r.text("SDBNEXTO", s.user(&r.dice).id)
	}
	r.number("SDBHIST", history)
}

func putSpoolTimes(r *record, held bool) {
	created := present.Add(-r.within(spoolYears * year))
	firstSeen := r.after(created, 15*time.Minute)
	lastSeen := present
	if !held {
		lastSeen = r.after(firstSeen, 30*day)
	}
	r.number("SDBDATE", yymmdd(created))
	r.number("SDBTIME", hhmmss(created))
	r.number("SDB1STOB", yymmddhhmmss(firstSeen))
	r.number("SDB2NDOB", yymmddhhmmss(lastSeen))
	if r.percent(90) { // the rest have not been billed
		r.number("SDBACCTS", yymmddhhmmss(firstSeen))
		r.number("SDBACCTE", yymmddhhmmss(lastSeen))
	}
}

func (s *site) catalogEntry(r *record, index int) {
	f := s.spooled(&r.dice)
	r.number("SNPFILID", int64(index+1))
	r.text("SNPUSER", f.owner.id)
	r.text("SNPORIG", f.creator.id)
	r.text("SNPFNAME", f.name)
	r.text("SNPFTYPE", f.fileType)
	r.text("SNPDIST", f.owner.distribution)
	form := pick(&r.dice, "STANDARD", "STANDARD", "STANDARD", "WIDE", "CHEQUE")
	r.text("SNPUFORM", form)
	r.text("SNPOFIRM", form)
	r.number("SNPRECNO", f.records)
	r.number("SNPLINKS", f.pages)
	r.number("SNPRECSZ", f.recordLength)
	r.binary("SNPTYPE", f.device)
	r.text("SNPFCLAS", f.class)
	r.number("SNPCOPY", pick[int64](&r.dice, 1, 1, 1, 1, 2, 3))
	r.text("SNPQUEUE", f.queue)
	r.text("SNP3800", "N")
	r.number("SNPIFLAG", pick[int64](&r.dice, 0x08, 0x08, 0x20, 0x40))
	r.text("SNPCODE", f.code)
	r.text("SNPHOLD", f.hold)
	r.text("SNPXFER", f.transfer)
	r.number("SNPUFIL", r.between(1, 9999))
	r.text("SNPDEST", "OFF")
	s.putBackup(r)
}

func (s *site) putBackup(r *record) {
	const standardLabel38K = 0x88
	volume := r.below((s.tapeCount()-1)/spoolTapeEvery+1) * spoolTapeEvery
	backedUp := s.tape(volume).created
	created := backedUp.Add(-r.within(60 * day))
	expires := created.AddDate(pick(&r.dice, 1, 3, 7, spoolTapeYears), 0, 0)
	r.number("SNPDATE", yymmdd(created))
	r.number("SNPTIME", hhmmss(created))
	r.number("SNPTPOPT", standardLabel38K)
	r.text("SNPVLSER", volser(volume))
	r.number("SNPEXPYY", int64(expires.Year()))
	r.number("SNPEXPMM", int64(expires.Month()))
	r.number("SNPEXPDD", int64(expires.Day()))
}
