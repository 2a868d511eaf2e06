package detect

import (
	"errors"
	"fmt"
	"math"

	"github.com/recql/recql/tables/records"
)

const (
	// A chain of this many lengths does not hold by chance. One that then breaks needs more.
	minChain, minBrokenChain = 3, 8
	// soundnessMargin is a difference in soundness that a few invalid values do not make.
	soundnessMargin = 0.25
	// A length that is read in the wrong byte order may be 256 times the true one. Among records of
	// one length it then makes a chain too, which steps over at least this many at a time.
	swappedStride = 64
)

// bestChain returns the format whose chain of lengths best explains the sample, if any does.
// A chain that breaks after a good start is kept, so that the damage is reported.
func (d *detector) bestChain(formats []records.Format) *trial {
	var best *trial
	for _, format := range formats {
		chain := d.try(d.sample, d.finding(format, 0))
		if d.credible(chain) && (best == nil || d.betterChain(chain, best)) {
			best = chain
		}
	}
	return best
}

// exactness returns the share of a chain's records that are as long as expected.
func (d *detector) exactness(chain *trial) float64 {
	return chain.share(func(length int) bool { return length == d.usualLength() })
}

func (d *detector) credible(chain *trial) bool {
	if chain.records() == 0 {
		return false
	}
	if d.exactness(chain) == 1 && (chain.fault == nil || chain.fits()) {
		return true
	}
	if chain.Framing.Format.PrefixSize() == 2 && (!d.sample.Whole() || chain.fault != nil || chain.records() < minChain) {
		// Any two bytes are a length, so such a chain runs through any data, in long steps.
		if chain.share(func(length int) bool { return length <= 4*d.usualLength()+256 }) < 0.9 {
			return false
		}
	}
	if chain.fault == nil {
		return true
	}
	return chain.records() >= minBrokenChain || chain.convincing() ||
		chain.records() >= minChain && chain.Framing.Format.PrefixSize() == 4 && chain.fits()
}

// betterChain reports whether a chain is better than one of a more usual format.
func (d *detector) betterChain(chain, usual *trial) bool {
	switch difference := chain.soundness() - usual.soundness(); {
	case usual.Framing.Format.Blocked() && chain.Framing.Format == records.Variable:
		return difference > 2*soundnessMargin // every BDW passes for an RDW
	case chain.breaksEarly() != usual.breaksEarly():
		return usual.breaksEarly()
	case math.Abs(difference) > soundnessMargin:
		return difference > 0
	case chain.Framing.Format.PrefixSize() == usual.Framing.Format.PrefixSize() && chain.records() > swappedStride*usual.records():
		return true
	}
	if difference := chain.provenShare() - usual.provenShare(); math.Abs(difference) > 2*soundnessMargin {
		return difference > 0
	}
	// What is left is an RDW against a 2-byte length followed by a small binary number.
	return d.exactness(chain) == 1 && d.exactness(usual) < 1 && len(d.Fields) > 0 && d.Fields[0].opaque()
}

func (t *trial) breaksEarly() bool { return t.fault != nil && t.records() < minBrokenChain }

// fixedExplains reports whether a chain is an accident of fixed-length records, whose first
// field may well be a small number, or even their length.
func (d *detector) fixedExplains(chain *trial) bool {
	length := d.usualLength()
	if !divides(d.sample, length) && chain.fault == nil {
		return false
	}
	fixed := d.try(d.sample, d.finding(records.Fixed, length))
	difference := fixed.soundness() - chain.soundness()
	inStep := chain.share(func(size int) bool { return (size+chain.Framing.Format.PrefixSize())%length == 0 }) == 1
	switch {
	case chain.fault != nil && fixed.convincing() && fixed.count[proven] > chain.count[proven] && difference > -soundnessMargin:
		return true
	case !fixed.fits() || difference < 0 || d.exactness(chain) == 1 && difference == 0:
		return false
	case inStep && !chain.Framing.Format.Blocked(), chain.records() < minChain && chain.count[proven] == 0:
		return true
	}
	return difference > soundnessMargin && fixed.convincing()
}

// unblock tells records with an RDW from blocks of fixed-length records, which look the same.
func (d *detector) unblock(chain *trial) (Finding, error) {
	if chain.batch.Segmented && chain.Framing.Format == records.VariableBlocked {
		chain.Framing.Format = records.Spanned
	}
	if chain.Framing.Format != records.Variable || chain.batch.Segmented {
		return chain.Finding, nil
	}
	longest := chain.batch.Longest
	fullBlocks := chain.share(func(length int) bool { return length == longest })
	if longest <= d.usualLength() || d.Keeps != nil && fullBlocks < 0.5 {
		return chain.Finding, nil
	}
	found, err := d.fixedBlocked(chain)
	length := found.Framing.Length
	if errors.Is(err, errSeveralFit) && longest >= 2*d.usualLength() {
		return found, fmt.Errorf("%w and recfm=f-bdw, or recfm=v if each descriptor has one record after it", err)
	}
	if err != nil || length == longest || chain.share(func(size int) bool { return size%length == 0 }) < 1 {
		return chain.Finding, nil
	}
	if d.try(d.sample, found).soundness() < chain.soundness()-soundnessMargin {
		return chain.Finding, nil
	}
	return found, nil
}

// extendedBlocks reports whether the file is fixed-length records after extended BDWs, which
// do not pass for RDWs.
func (d *detector) extendedBlocks() bool {
	blocks := d.try(d.sample, d.finding(records.FixedBlocked, d.usualLength()))
	if d.sample.Data[0] != 0x80 || blocks.records() == 0 || !blocks.fits() {
		return false
	}
	return blocks.fault == nil && d.sample.Whole() || blocks.records() >= minBrokenChain && blocks.convincing()
}

// fixedBlocked finds the length of the records in blocks.
func (d *detector) fixedBlocked(blocks *trial) (Finding, error) {
	joined := &records.Sample{End: []byte{0}}
	for i := range blocks.records() {
		joined.Data = append(joined.Data, blocks.batch.Record(i)...)
	}
	joined.Size = int64(len(joined.Data))
	found, err := d.fixed(joined)
	found.Framing.Format = records.FixedBlocked
	return found, err
}

// declaredVariable checks a format that the user gave. Whether a transfer keeps the BDWs of
// RECFM=VB depends on the program, so v, vb and vbs stand for each other.
func (d *detector) declaredVariable() (Finding, error) {
	formats := []records.Format{d.Format}
	switch d.Format {
	case records.Variable, records.VariableBlocked, records.Spanned:
		formats = []records.Format{records.VariableBlocked, records.Variable}
	case records.FixedBlocked:
		formats = []records.Format{records.Variable}
	}
	chain := d.bestChain(formats)
	switch {
	case chain == nil:
		return d.unprovenChain()
	case d.Format == records.FixedBlocked:
		return d.fixedBlocked(chain)
	case chain.batch.Segmented && chain.Framing.Format.Blocked():
		chain.Framing.Format = records.Spanned
	}
	return chain.Finding, nil
}

// unprovenChain takes the user's word for the format, unless the descriptors seem to be gone.
func (d *detector) unprovenChain() (Finding, error) {
	chain := d.try(d.sample, d.finding(d.Format, d.usualLength()))
	if chain.fault == nil && chain.fits() || chain.records() > 0 && chain.fits() && isPartial(chain.fault) {
		return chain.Finding, nil
	}
	if other := d.bestChain(records.Prefixed()); other != nil && !d.fixedExplains(other) {
		return other.Finding, fmt.Errorf("the file is not recfm=%s: %s\n  it reads as recfm=%s (%s)",
			d.Format, d.firstBytes(), other.Framing.Format, other.Framing.Format.Meaning())
	}
	cause := "its lengths do not lead from record to record"
	if damage, ok := errors.AsType[*records.DamageError](chain.fault); ok {
		cause = fmt.Sprintf("at offset %d %s", damage.Offset, damage.Cause)
	}
	return d.finding(records.Fixed, d.usualLength()), fmt.Errorf("the file is declared recfm=%s, but %s; %s\n"+
		"  the record descriptors (RDW) were probably lost in transfer; transfer it again in binary and keep them: "+
		"with z/OS FTP, quote site rdw", d.Format, cause, d.firstBytes())
}
