package sample

import "time"

const (
	libraryObjects = 6
	// A large sample has more libraries, not more nights.
	mostNights   = 366
	volumeLength = 6
)

var (
	libraryNames = []string{"PAYLIB", "ORDERS", "FINANCE", "STOCK", "QGPL", "DEVLIB", "CRM"}
	objectKinds  = [libraryObjects]objectKind{
		{"MASTER", "*FILE", "PF", "Master file"},
		{"HISTORY", "*FILE", "PF", "Transaction history"},
		{"MASTERL1", "*FILE", "LF", "Master file by name"},
		{"POSTING", "*PGM", "RPGLE", "Nightly posting"},
		{"CONTROL", "*DTAARA", "", "Run control"},
		{"PRINTQ", "*OUTQ", "", "Printed output"},
	}
	// Programs do not change, so only full saves have them. Other nights have a file that lasts for the week.
	workFile = objectKind{"WEEKWORK", "*FILE", "PF", "Work file"}
)

type objectKind struct{ name, kind, attribute, text string }

// save is one night's save of one library.
type save struct {
	// first is the index of its first record.
	first           int
	night, position int
	library         string
	at              time.Time
}

// isFull reports whether the save takes every object, and not only those changed since Sunday.
func (v *save) isFull() bool { return v.at.Weekday() == time.Sunday }

func (s *site) savedCount() int { return s.share(100) }

func (s *site) save(index int) save {
	libraries := max(len(libraryNames), s.savedCount()/(libraryObjects*mostNights)+1)
	lastNight := (s.savedCount() - 1) / libraryObjects / libraries
	number := index / libraryObjects
	v := save{first: number * libraryObjects, night: number / libraries, position: number % libraries}
	switch {
	case v.position >= len(libraryNames):
		v.library = numbered("APP", v.position, 5)
	case v.position == len(libraryNames)-1 && v.night <= lastNight/3:
		v.library = "CRMOLD" // it has since dropped out of the schedule
	default:
		v.library = libraryNames[v.position]
	}
	d := s.dice(saveTopic, number)
	v.at = present.Add(-3*time.Hour + time.Duration(v.position)*2*time.Hour/time.Duration(libraries) + d.within(time.Minute))
	v.at = v.at.AddDate(0, 0, v.night-lastNight)
	return v
}

// outcome returns the size of a save's object, and the message if it was not saved.
func (s *site) outcome(v *save, object int) (size int64, failure string) {
	d := s.dice(objectTopic, v.position*libraryObjects+object)
	size = pageBytes * (d.size(20) + int64(v.night)*d.between(0, 50))
	switch d = s.dice(outcomeTopic, v.first+object); {
	case v.library == "ORDERS" && object == 1 && v.night%30 > 6: // a job keeps it locked
		return size, "CPF3761"
	case d.percent(3):
		return size, pick(&d, "CPF3761", "CPF3741")
	default:
		return size, ""
	}
}

func (s *site) savedObject(r *record, index int) {
	v := s.save(index)
	object := objectKinds[index-v.first]
	if object.kind == "*PGM" && !v.isFull() {
		object = workFile
	}
	size, failure := s.outcome(&v, index-v.first)
	r.text("SROLIB", v.library)
	r.text("SRONAM", object.name)
	r.text("SROTYP", object.kind)
	r.text("SROATT", object.attribute)
	r.text("SROTXT", object.text)
	r.text("SROOWN", departments[v.position%len(departments)].code+"OWNER")
	r.number("SROSIZ", size)
	r.text("SROMSG", failure)
	r.text("SROSTA", "1")
	if failure != "" {
		r.text("SROSTA", "0")
	}
	if object.attribute == "PF" {
		r.text("SROJN", "QSQJRN")
		r.text("SROJL", v.library)
	}
	s.putTotals(r, &v)
	putCommand(r, &v)
	putMedia(r, &v)
}

func (s *site) putTotals(r *record, v *save) {
	var saved, failed, total int64
	for object := range min(libraryObjects, s.savedCount()-v.first) {
		if size, failure := s.outcome(v, object); failure == "" {
			saved, total = saved+1, total+size
		} else {
			failed++
		}
	}
	r.number("SROSAV", saved)
	r.number("SROERR", failed)
	r.number("SROTSZ", total)
}

func putCommand(r *record, v *save) {
	if v.isFull() {
		r.text("SROCMD", "SAVLIB")
		r.text("SROEXP", "*PERM")
	} else {
		r.text("SROCMD", "SAVCHGOBJ")
		r.text("SRORFD", "*SAVLIB")
		r.text("SRORFT", "*NONE")
		r.number("SROEXP", cyymmdd(v.at.AddDate(0, 0, 35)))
	}
	r.number("SROSVT", cyymmdd(v.at)*1e6+hhmmss(v.at))
	r.text("SROINF", "*OBJ")
	r.text("SROSYS", "IPROD1")
	r.text("SROSRL", "V7R1M0")
	r.text("SROTRL", "V7R1M0")
	r.text("SROAS1", "*SYSBAS")
	r.number("SROASP", 1)
	r.number("SROAS2", 1)
	for _, no := range []string{"SROSTF", "SROCMP", "SROMIT", "SROFMT", "SROPRT", "SROPVA"} {
		r.text(no, "0")
	}
	for _, yes := range []string{"SROACP", "SROSFD", "SROCOM"} {
		r.text(yes, "1")
	}
}

func putMedia(r *record, v *save) {
	if v.library == "DEVLIB" {
		r.text("SRODEV", "*SAVF")
		r.text("SROSVF", v.library)
		r.text("SROSFL", "BACKUPS")
		r.number("SROSEQ", 0)
		r.number("SROSQ2", 0)
		return
	}
	// A tape takes three libraries, and the third runs over onto the next.
	const librariesPerTape = 3
	volume := v.night*100 + v.position/librariesPerTape
	volumes, sequence := numbered("S", volume, volumeLength-1), int64(v.position%librariesPerTape+1)
	if sequence == librariesPerTape {
		volumes += numbered("S", volume+1, volumeLength-1)
	}
	r.text("SRODEV", "TAP01")
	r.text("SROLBL", v.library)
	r.number("SROSEQ", sequence)
	r.number("SROSQ2", sequence)
	r.text("SROVOL", volumes)
	r.text("SROVLD", volumes)
	r.number("SROVLC", int64(len(volumes)/volumeLength))
	r.number("SROVLL", volumeLength)
}
