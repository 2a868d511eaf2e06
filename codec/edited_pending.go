package codec

func (f *Format) editedDigits(dst, _ []byte, _ *CodePage) ([]byte, bool, Status) {
	return dst, false, Invalid
}
