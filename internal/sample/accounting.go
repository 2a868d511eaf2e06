package sample

import "time"

// accountingPeriod is the quarter that ends at the present.
const accountingPeriod = 92*day - time.Second

var (
	costedCardTypes = []string{"01", "01", "01", "01", "01", "02", "05", "05", "A4", "A4", "A7", "A7", "A9", "AF"}
	// plainCardTypes have no table of their own.
	plainCardTypes = []string{"03", "04", "06", "07", "08", "A3", "A5", "A6", "AA", "AB", "AC", "AD", "AE", "DE", "DL"}
	rawCardTypes   = []string{"01", "01", "01", "01", "01", "01", "01", "02", "03", "04", "05", "05", "06", "08"}
)

func (s *site) costedCount() int { return s.share(4) }
func (s *site) rawCount() int    { return s.share(10) }

// endOfInterval spreads records over the period in order of time, as they are appended.
func endOfInterval(d *dice, index, count int) time.Time {
	step := accountingPeriod / time.Duration(count)
	return present.Add(-accountingPeriod + step*time.Duration(index) + d.within(step)).Truncate(time.Second)
}

func (s *site) rawRecord(r *record, index int) {
	u, cardType := s.user(&r.dice), pick(&r.dice, rawCardTypes...)
	end := endOfInterval(&r.dice, index, s.rawCount())
	r.text("USERID", u.id)
	r.text("ACCOUNT", u.account)
	r.number("ENDDATE", mmddyy(end))
	r.number("ENDTIME", hhmmss(end))
	r.text("CARDTYP", cardType)
	if cardType == "01" {
		putSession(r, r.between(30, 8*3600))
	}
}

func (s *site) costedRecord(r *record, index int) {
	u, cardType := s.user(&r.dice), pick(&r.dice, costedCardTypes...)
	if r.percent(15) {
		cardType = pick(&r.dice, plainCardTypes...)
	}
	seconds := r.between(30, 8*3600)
	end := endOfInterval(&r.dice, index, s.costedCount())
	begin := end.Add(-time.Duration(seconds) * time.Second)
	r.text("USERID", u.id)
	r.text("ACCOUNT", u.account)
	r.text("LINKCODE", u.account)
	r.text("CUSTOMER", u.customer)
	r.text("PROJECT", u.project)
	r.text("NODE", pick(&r.dice, nodes...))
	r.text("CARDTYP", cardType)
	r.text("VRECTYPE", cardType)
	r.number("BEGDATE", yymmdd(begin))
	r.number("BEGTIME", hhmmss(begin))
	r.number("ENDDATE", yymmdd(end))
	r.number("ENDTIME", hhmmss(end))
	r.number("WEEKDAY", int64(begin.Weekday())+1)
	r.text("SHIFT", shift(begin))
	if cardType == "01" && r.percent(25) {
		putBatchJob(r)
	}
	s.putCard(r, cardType, u, seconds)
}

func shift(t time.Time) string {
	switch hour := t.Hour(); {
	case t.Weekday() == time.Saturday || t.Weekday() == time.Sunday:
		return "WEEKEND"
	case hour < 8:
		return "NIGHT"
	case hour < 18:
		return "PRIME"
	default:
		return "EVENING"
	}
}

func putBatchJob(r *record) {
	const batchJob, batchSurcharge = 0x10, 0x80
	r.number("DATAFLAG", batchJob)
	r.number("SURCHFLG", batchSurcharge)
	r.number("JOBNO", r.between(1, 9999))
	r.text("JOBNAME", pick(&r.dice, commonFileNames...))
	r.text("JOBCLASS", pick(&r.dice, "A", "A", "B", "L"))
	r.number("JOBPRIOR", r.between(1, 9))
}

// putCard fills in the fields of one card type. Charges are in cents.
func (s *site) putCard(r *record, cardType string, u *user, seconds int64) {
	switch cardType {
	case "01":
		putSession(r, seconds)
	case "02":
		r.number("DEDVTIME", seconds)
		putDevice(r, 0x08, 0x81, "DEDVCLAS", "DEDVTYP", "DEDVMOD", "DEDFEA")
		r.number("DEDV$", seconds/12)
	case "05":
		r.text("LINKTERM", numbered("", r.below(1000), 4))
		r.text("LINKOWNR", s.user(&r.dice).id)
		r.text("LINKVADR", pick(&r.dice, "190", "191", "19D", "19E", "200"))
		r.number("LINK$", 15)
	case "A4":
		putMinidisk(r)
	case "A7":
		putTransmission(r, u, s.user(&r.dice))
	case "A9":
		putArchive(r, u)
	case "AF":
		putFilePool(r)
	}
}

func putSession(r *record, seconds int64) {
	milliseconds := seconds * r.size(7)
	r.number("ACNTCONT", seconds)
	r.number("ACNTTIME", milliseconds)
	r.number("ACNTVTIM", milliseconds*r.between(70, 97)/100)
	r.number("ACNTPGRD", r.size(14))
	r.number("ACNTPGWT", r.size(13))
	r.number("ACNTIOCT", milliseconds/r.between(2, 20))
	r.number("ACNTPNCH", r.size(8)-1)
	r.number("ACNTLINS", r.size(14)-1)
	r.number("ACNTCRDS", r.size(9)-1)
}

func putDevice(r *record, class, kind int64, classField, kindField, modelField, featureField string) {
	r.number(classField, class)
	r.number(kindField, kind)
	r.number(modelField, r.between(1, 12))
	r.number(featureField, 0)
}

func putMinidisk(r *record) {
	cylinders, days := 5*r.size(8), r.between(1, 31)
	putDevice(r, 0x04, 0x82, "MDSKCLAS", "MDSKTYP", "MDSKMOD", "MDSKFEA")
	r.text("MDSKVOL", numbered("VMU", r.below(24)+1, 3))
	r.number("MDSKNDAY", days)
	r.number("MDSKUSE", cylinders)
	r.number("MDSKRELF", r.between(1, 8000))
	r.text("MDSKDTYP", "3390")
	r.text("MDSKVADR", pick(&r.dice, "0191", "0191", "0192", "0200"))
	r.text("MDSKMODE", pick(&r.dice, "MR", "MR", "RR", "W"))
	charge := cylinders * days / 2
	if r.percent(2) { // a credit
		charge = -charge
	}
	r.number("MDSK$", charge)
}

func putTransmission(r *record, from, to *user) {
	records := r.size(16)
	r.number("RSCSORG_NO", r.between(1, 9999))
	r.number("RSCSLCL_NO", r.between(1, 9999))
	r.text("RSCSORID", pick(&r.dice, nodes...))
	r.text("RSCSLCID", pick(&r.dice, "BRANCH1", "BRANCH2", "MVSPROD"))
	r.text("RSCSCLS", "A")
	r.number("RSCSDEV", pick[int64](&r.dice, 0x82, 0x41))
	r.number("RSCSRCDS", records)
	r.text("RSCSDEST", to.id)
	r.text("RSCSOUSER", from.id)
	r.text("RSCSSER", "10452")
	r.number("RSCSTCOD", r.between(1, 2))
	r.text("RSCSID", "RSCSNET1")
	r.number("RSCS$", 5+records/50)
}

func putArchive(r *record, u *user) {
	const cartridgeDensity, onCartridge = 0xDB, 0x20
	kilobytes, hours := r.size(20), 24*r.between(1, 31)
	r.text("ARCHCSID", u.customer)
	r.text("ARCHRUSR", u.id)
	r.number("ARCHPJID", r.between(1, 40))
	r.number("ARCHNHRS", hours)
	r.number("ARCHSIZE", kilobytes)
	putDevice(r, cartridgeDensity, 0, "ARCHTPDN", "ARCHDTYP", "ARCHDMOD", "ARCHDFEA")
	r.number("ARCHFLG", onCartridge)
	r.number("ARCHRTYP", r.between(1, 2))
	r.number("ARCH$", 10+kilobytes*hours/50000)
}

func putFilePool(r *record) {
	quota, days := 1000*r.size(7), r.between(1, 31)
	used := quota * r.between(5, 99) / 100
	migrated, archived := used*r.between(0, 30)/100, used*r.between(0, 5)/100
	primary := used - migrated - archived
	r.text("SFSVMACCT", "VMACCT1")
	r.text("SFSUFPOOL", pick(&r.dice, "VMSYSU", "VMSYSU", "APPPOOL"))
	r.number("SFSGRPNO", r.between(2, 5))
	r.number("SFSMAXBLK", quota)
	r.number("SFSBLKUSE", used)
	r.number("SFSOWNED", days)
	r.number("SFSWRNPCT", 90)
	r.number("SFSBLKPRI", primary)
	r.number("SFSBLKMIG", migrated)
	r.number("SFSBLKFRA", archived)
	r.number("SFSPAGE$", used*days/400)
	r.number("SFSPRI$", primary*days/800)
	r.number("SFSMIG$", migrated*days/4000)
	r.number("SFSFRA$", archived*days/4000)
}
