// Package wire reads and writes the packets that follow a MySQL login. It knows nothing of
// sessions or accounts.
//
// The login itself is left to go-mysql-server's protocol library. Its command loop is not used:
// that drops the connection when a result fails after its first row, reads packets of any size,
// misreads the fraction of a bound timestamp, and wants every cell as a boxed value.
package wire

import (
	"bytes"
	"encoding/binary"
	"io"

	"github.com/dolthub/vitess/go/mysql"
)

const headerSize = 4

// Errors for what a client should not have sent.
var (
	ErrMalformed = mysql.NewSQLError(1835, mysql.SSUnknownSQLState, "malformed communication packet")
	ErrTooLarge  = mysql.NewSQLError(mysql.ERNetPacketTooLarge, mysql.SSNetError,
		"got a packet bigger than max_allowed_packet; send a shorter statement")
)

// Packet is one message from a client, joined if it came in pieces.
type Packet struct {
	Payload []byte
	// First is the sequence number of its first piece, which is 0 for a command, and Next that of the reply.
	First, Next uint8
}

// ReadPacket reads one message. One of more than limit bytes is skipped, and reported as
// ErrTooLarge. Memory grows with the bytes that arrive, not with the length that they claim.
func ReadPacket(r io.Reader, limit int) (Packet, error) {
	var packet Packet
	var payload bytes.Buffer
	var header [headerSize]byte
	total := 0
	for length := mysql.MaxPacketSize; length == mysql.MaxPacketSize; {
		if _, err := io.ReadFull(r, header[:]); err != nil {
			return packet, err
		}
		if total == 0 {
			packet.First = header[3]
		}
		packet.Next = header[3] + 1
		length = int(binary.LittleEndian.Uint32(header[:]) & mysql.MaxPacketSize)
		total = min(total+length, limit+1)
		var into io.Writer = &payload
		if total > limit {
			into = io.Discard
		}
		if _, err := io.CopyN(into, r, int64(length)); err != nil {
			return packet, err
		}
	}
	if total > limit {
		return packet, ErrTooLarge
	}
	packet.Payload = payload.Bytes()
	return packet, nil
}

// Decoder takes a payload apart. Past its end it gives zeros, and Err reports that.
type Decoder struct {
	rest      []byte
	malformed bool
}

// NewDecoder returns a decoder at the start of payload.
func NewDecoder(payload []byte) *Decoder { return &Decoder{rest: payload} }

// Err returns ErrMalformed if anything read so far was missing or invalid.
func (d *Decoder) Err() error {
	if d.malformed {
		return ErrMalformed
	}
	return nil
}

// Bytes reads n bytes.
func (d *Decoder) Bytes(n uint64) []byte {
	if n > uint64(len(d.rest)) {
		d.rest, d.malformed = nil, true
		return nil
	}
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	return taken
}

// Uint reads a little-endian integer of size bytes.
func (d *Decoder) Uint(size uint64) uint64 {
	var padded [8]byte
	copy(padded[:], d.Bytes(size))
	return binary.LittleEndian.Uint64(padded[:])
}

// Terminated reads text that ends with a zero byte.
func (d *Decoder) Terminated() string {
	text, rest, found := bytes.Cut(d.rest, []byte{0})
	d.rest, d.malformed = rest, d.malformed || !found
	return string(text)
}

// Rest reads all that is left.
func (d *Decoder) Rest() []byte { return d.Bytes(uint64(len(d.rest))) }

// A length below 251 is its own byte. These markers come before longer ones.
const (
	twoByteLength   = 0xFC
	threeByteLength = 0xFD
	eightByteLength = 0xFE
)

// counted reads bytes that follow their length.
func (d *Decoder) counted() []byte {
	length := d.Uint(1)
	switch length {
	case twoByteLength:
		length = d.Uint(2)
	case threeByteLength:
		length = d.Uint(3)
	case eightByteLength:
		length = d.Uint(8)
	}
	return d.Bytes(length)
}

func appendLength(dst []byte, n int) []byte {
	switch {
	case n < mysql.NullValue:
		return append(dst, byte(n))
	case n < 1<<16:
		return append(dst, twoByteLength, byte(n), byte(n>>8))
	case n < 1<<24:
		return append(dst, threeByteLength, byte(n), byte(n>>8), byte(n>>16))
	default:
		return binary.LittleEndian.AppendUint64(append(dst, eightByteLength), uint64(n))
	}
}

func appendCounted(dst, text []byte) []byte {
	return append(appendLength(dst, len(text)), text...)
}
