package codec

// Unit names a part of a DateTime.
type Unit uint8

// The parts of a DateTime.
const (
	Year Unit = iota
	Month
	Day
	Hour
	Minute
	Second
)

// Bits says where the part is packed: it is the value shifted right, then masked.
func (u Unit) Bits() (shift uint, mask int64) {
	const yearBits = 14
	shifts := [...]uint{yearShift + yearBits, yearShift, monthShift, dayShift, hourShift, minuteShift, secondShift}
	return shifts[u+1], 1<<(shifts[u]-shifts[u+1]) - 1
}
