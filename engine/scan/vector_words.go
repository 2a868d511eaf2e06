package scan

// Words returns all of a Text vector at once, for a writer that works on each distinct text only once.
// Word i is text[offsets[i]:offsets[i+1]]. A row has word codes[row], or word row if codes is nil.
// The slices belong to the vector.
func (v *Vector) Words() (text []byte, offsets []uint32, codes []uint16) {
	if v.words != nil {
		return v.words.text, v.words.offsets, v.codes
	}
	return v.text, v.offsets, nil
}
