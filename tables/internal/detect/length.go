package detect

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/recql/recql/tables/records"
)

const (
	// steadyRhythm is the share of recurring edges that chance does not reach.
	steadyRhythm = 0.3
	// chanceRhythm is the share that says nothing.
	chanceRhythm = 0.1
	// A rhythm that is this many times another is better, or is decisively better.
	betterRhythm, decisiveRhythm = 1.5, 3
	// minSkipped is the least number of records that show a pattern of useless ones.
	minSkipped = 3
	// maxRivals bounds the lengths whose fields are judged.
	maxRivals = 24
)

// lengthTrial is a trial of one fixed length.
type lengthTrial struct {
	*trial
	length int
	rhythm float64
}

// lengthSearch finds the length of fixed-length records.
type lengthSearch struct {
	*detector
	sample *records.Sample
	rhythm *rhythm
	usual  *lengthTrial
}

// fixed finds the record length. Bytes left over at the end are for the reader to report: they
// are no reason to choose another length.
func (d *detector) fixed(sample *records.Sample) (Finding, error) {
	usual := d.finding(records.Fixed, d.usualLength())
	if d.Length > 0 {
		return usual, nil
	}
	s := &lengthSearch{detector: d, sample: sample}
	// Most files are settled by their first records, which matters when there are thousands.
	s.listen(max(glanceBytes, minJudgedRecords*d.LayoutLength))
	if s.usual.clean() && d.Keeps == nil && (s.usual.rhythm >= 2*steadyRhythm || s.usual.rhythm >= steadyRhythm && s.usual.convincing()) {
		return usual, nil
	}

	s.listen(len(sample.Data))
	beat := s.rhythm.strongest()
	rivals := s.rivals(beat)
	if len(rivals) == 0 {
		return usual, s.noneFits(beat)
	}
	if s.standsToo(rivals[0]) {
		rivals = append([]*lengthTrial{s.usual}, rivals...)
	}
	if len(rivals) > 1 {
		return rivals[0].Finding, severalFit(rivals)
	}
	return rivals[0].Finding, nil
}

// listen takes the rhythm of the sample's first bytes, and tries the usual length against it.
func (s *lengthSearch) listen(size int) {
	s.rhythm = newRhythm(s.sample.Data[:min(size, len(s.sample.Data))], s.page)
	s.usual = s.tryLength(s.LayoutLength)
}

// standsToo reports whether the usual length fits too well for rhythm alone to overrule it.
func (s *lengthSearch) standsToo(rival *lengthTrial) bool {
	if isMultiple(rival, s.usual) {
		return s.Keeps == nil && s.usual.clean() && s.usual.judged() > 0
	}
	return s.usual.convincing()
}

func (s *lengthSearch) tryLength(length int) *lengthTrial {
	head := &records.Sample{Data: s.sample.Data[:min(len(s.sample.Data), length*judgedValues)], Size: -1}
	return &lengthTrial{trial: s.try(head, s.finding(records.Fixed, length)), length: length, rhythm: s.rhythm.at(length)}
}

// divides reports whether the file may be whole records of this length, and a final X'1A'.
func divides(sample *records.Sample, length int) bool {
	left := sample.Size % int64(length)
	return sample.Size < 0 || left == 0 || left == 1 && sample.End[len(sample.End)-1] == 0x1A
}

// candidates returns, in order, the lengths worth a trial: the divisors of the file's size and
// of the strongest rhythm. The latter finds the length of a file that has been cut.
func (s *lengthSearch) candidates(beat int) []int {
	rhythms := map[int]float64{}
	var lengths []int
	for length := 2; length <= min(longestFixed, len(s.sample.Data)/2); length++ {
		if length != s.usual.length && (beat%length == 0 && beat > 0 || s.sample.Size >= 0 && divides(s.sample, length)) {
			if rhythms[length] = s.rhythm.at(length); rhythms[length] >= steadyRhythm/2 {
				lengths = append(lengths, length)
			}
		}
	}
	// Blank-padded fields of one size have a rhythm too, though a weaker one than the records.
	strongest := s.rhythm.at(beat)
	lengths = slices.DeleteFunc(lengths, func(length int) bool {
		return 2*length < s.usual.length && rhythms[length]*betterRhythm < strongest
	})
	return lengths[:min(len(lengths), maxRivals)]
}

// rivals returns the lengths that explain the sample better than the usual one.
func (s *lengthSearch) rivals(beat int) []*lengthTrial {
	var rivals []*lengthTrial
	for _, length := range s.candidates(beat) {
		rival := s.tryLength(length)
		supported := rival.judged() > 0 || s.Keeps != nil || beatsByRhythm(rival, s.usual)
		if !supported || !rival.fits() || !s.beats(rival, s.usual) || s.skipsRecords(rival) {
			continue
		}
		// Every multiple of a length that fits will fit too, by leaving records out, unless the
		// layout is long enough to check what lies between.
		if length < s.usual.length || !slices.ContainsFunc(rivals, func(shorter *lengthTrial) bool { return isMultiple(rival, shorter) && !s.beats(rival, shorter) }) {
			rivals = append(rivals, rival)
		}
	}
	all := slices.Clone(rivals)
	return slices.DeleteFunc(rivals, func(rival *lengthTrial) bool {
		return slices.ContainsFunc(all, func(other *lengthTrial) bool { return s.beats(other, rival) })
	})
}

// skipsRecords reports whether a length is a multiple of one that is as good, and so fits only
// by the luck of which records it leaves out.
func (s *lengthSearch) skipsRecords(rival *lengthTrial) bool {
	for parts := 2; 2*rival.length/parts >= s.usual.length && parts <= rival.length; parts++ {
		if length := rival.length / parts; rival.length%parts == 0 && s.rhythm.at(length)*decisiveRhythm > rival.rhythm {
			return rival.length > s.usual.length && !s.beatsDivisor(rival, s.tryLength(length))
		}
	}
	return false
}

func isMultiple(longer, shorter *lengthTrial) bool {
	return longer.length%shorter.length == 0
}

// beats reports whether a length that fits is plainly better than another.
func (s *lengthSearch) beats(rival, other *lengthTrial) bool {
	switch {
	case rival == other:
		return false
	case isMultiple(rival, other):
		return s.beatsDivisor(rival, other)
	case isMultiple(other, rival) && s.beatsDivisor(other, rival):
		return false
	case other.fits():
		return beatsByRhythm(rival, other)
	}
	return rival.rhythm > betterRhythm*other.rhythm
}

func beatsByRhythm(rival, other *lengthTrial) bool {
	return rival.rhythm >= steadyRhythm && rival.rhythm > decisiveRhythm*other.rhythm
}

// beatsDivisor reports whether the records that a multiple leaves out are no records at all.
// Rhythm alone cannot say so, since records of several kinds may take turns.
func (s *lengthSearch) beatsDivisor(multiple, divisor *lengthTrial) bool {
	var skipped [verdicts]int
	total := 0
	for i, result := range divisor.each {
		if i%(multiple.length/divisor.length) != 0 {
			skipped[result]++
			total++
		}
	}
	switch {
	case skipped[proven] == total:
		return false
	case divisor.length < s.usual.length && multiple.rhythm > betterRhythm*divisor.rhythm:
		return true // the divisor fits only because it leaves fields unchecked
	case total < minSkipped:
		return false
	case skipped[empty] == total:
		return true
	case multiple.rhythm <= betterRhythm*divisor.rhythm || 20*skipped[proven] > total:
		return false
	case s.Keeps != nil && multiple.count[foreign] == 0:
		return false // the table's records take turns with others
	case 2*skipped[unsound] > total:
		return true
	}
	return beatsByRhythm(multiple, divisor) && divisor.rhythm < chanceRhythm
}

// noneFits returns an error if the usual length, which has no rival, cannot be right either.
func (s *lengthSearch) noneFits(beat int) error {
	strongest := s.rhythm.at(beat)
	steady := s.usual.rhythm >= steadyRhythm/2 && s.usual.rhythm*decisiveRhythm >= strongest
	// A few bad records with no rhythm against them are just invalid values.
	fewRecords := s.usual.judged() < minJudgedRecords && (strongest < 2*steadyRhythm || s.usual.judged() < 4)
	if steady && !s.mostFieldsFail(s.usual.Finding) || fewRecords || s.usual.soundness() > 0.5 {
		return nil
	}
	cause := fmt.Sprintf("no record length fits the layout: at its own %d bytes, %d of the first %d records hold impossible values",
		s.usual.length, s.usual.count[unsound], s.usual.judged())
	if strongest >= steadyRhythm {
		cause += fmt.Sprintf("; the data repeats every %d bytes, but the fields do not fit that length either", s.shortestBeat(beat))
	}
	return fmt.Errorf("%s\n  check the layout, the encoding and skip_head, or give the length with lrecl=; recql check shows a record", cause)
}

// shortestBeat returns the least divisor of a distance that has much the same rhythm.
func (s *lengthSearch) shortestBeat(beat int) int {
	for length := 2; length < beat; length++ {
		if beat%length == 0 && s.rhythm.at(length)*betterRhythm >= s.rhythm.at(beat) {
			return length
		}
	}
	return beat
}

var errSeveralFit = errors.New("several record lengths fit the layout")

func severalFit(rivals []*lengthTrial) error {
	lengths := make([]string, len(rivals))
	for i, rival := range rivals {
		lengths[i] = strconv.Itoa(rival.length)
	}
	return fmt.Errorf("%w: %s\n  give the file's LRECL on the host with lrecl=", errSeveralFit, strings.Join(lengths, ", "))
}
