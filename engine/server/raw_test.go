package server

import (
	"bufio"
	"bytes"
	"crypto/tls"
	"encoding/binary"
	"net"
	"time"

	"github.com/dolthub/vitess/go/mysql"

	"github.com/recql/recql/engine/server/internal/wire"
)

// rawClient sends the packets that drivers cannot be made to send.
type rawClient struct {
	net.Conn
	site     *site
	in       *bufio.Reader
	sequence uint8
}

func (s *site) dialRaw() *rawClient {
	s.t.Helper()
	conn, err := net.Dial("tcp", s.Addr().String())
	must(s.t, err)
	s.t.Cleanup(func() { conn.Close() })
	must(s.t, conn.SetDeadline(time.Now().Add(patience)))
	return &rawClient{Conn: conn, site: s, in: bufio.NewReader(conn)}
}

func (c *rawClient) send(payload []byte) {
	out := wire.NewWriter(c.Conn, 0)
	out.ReplyTo(wire.Packet{Next: c.sequence})
	out.Packet(payload)
	out.Flush()
	c.sequence++
}

// receive returns nil when the server has closed the connection.
func (c *rawClient) receive() []byte {
	c.site.t.Helper()
	packet, err := wire.ReadPacket(c.in, maxPacketBytes)
	if timeout, ok := err.(net.Error); ok && timeout.Timeout() { //nolint:errorlint // straight from Read
		c.site.t.Fatal("the server neither answered nor closed the connection")
	}
	c.sequence = packet.Next
	return packet.Payload
}

// command returns the first packet of the reply.
func (c *rawClient) command(code byte, body string) []byte {
	c.site.t.Helper()
	c.sequence = 0
	c.send(append([]byte{code}, body...))
	return c.receive()
}

// outcome is 0 for an OK packet, the number of an error packet, and -1 for anything else.
func outcome(reply []byte) int {
	switch {
	case len(reply) > 0 && reply[0] == mysql.OKPacket:
		return 0
	case len(reply) > 2 && reply[0] == mysql.ErrPacket:
		return int(binary.LittleEndian.Uint16(reply[1:]))
	}
	return -1
}

var scramblers = map[string]func(salt, password []byte) []byte{
	"mysql_native_password": mysql.ScrambleMysqlNativePassword,
	"caching_sha2_password": mysql.ScrambleCachingSha2Password,
}

// logIn asks for one method, as a client does whose default is not the greeting's.
// It returns the outcome, and the method that the server settled on.
func (c *rawClient) logIn(user, password, method string, secure bool) (result int, settled string) {
	c.site.t.Helper()
	greeting := c.receive()
	_, afterVersion, _ := bytes.Cut(greeting, []byte{0})
	salt := append(bytes.Clone(afterVersion[4:12]), afterVersion[31:43]...)
	capabilities := uint32(mysql.CapabilityClientProtocol41 | mysql.CapabilityClientSecureConnection | mysql.CapabilityClientPluginAuth)
	if secure {
		capabilities |= mysql.CapabilityClientSSL
	}
	start := append(binary.LittleEndian.AppendUint32(nil, capabilities), make([]byte, 28)...)
	if secure {
		c.send(start)
		c.Conn = tls.Client(c.Conn, &tls.Config{InsecureSkipVerify: true})
		c.in.Reset(c.Conn)
	}
	var response []byte
	if method == "mysql_native_password" {
		response = scramblers[method](salt, []byte(password))
	}
	c.send(bytes.Join([][]byte{start, []byte(user), {0, byte(len(response))}, response, []byte(method), {0}}, nil))
	return c.answerChallenges(c.receive(), password, method)
}

func (c *rawClient) answerChallenges(reply []byte, password, method string) (result int, settled string) {
	c.site.t.Helper()
	for ; len(reply) > 0 && outcome(reply) < 0; reply = c.receive() {
		if reply[0] == mysql.AuthSwitchRequestPacket {
			name, salt, _ := bytes.Cut(reply[1:], []byte{0})
			method = string(name)
			c.send(scramblers[method](salt[:20], []byte(password)))
		} else if reply[1] == mysql.CachingSha2FullAuth {
			c.send([]byte(password + "\x00"))
		}
	}
	return outcome(reply), method
}

func (s *site) connectRaw(user, password string) *rawClient {
	s.t.Helper()
	c := s.dialRaw()
	if result, _ := c.logIn(user, password, "mysql_native_password", false); result != 0 {
		s.t.Fatalf("login: %d", result)
	}
	return c
}
