package server

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/dolthub/vitess/go/mysql"

	"github.com/recql/recql/engine"
	"github.com/recql/recql/engine/internal/charset"
	"github.com/recql/recql/engine/server/internal/wire"
)

// maxPacketBytes bounds a statement, and the parameters of one. Clients read it as max_allowed_packet.
const maxPacketBytes = engine.MaxStatementBytes

var errClientGone = mysql.NewSQLError(mysql.ERQueryInterrupted, mysql.SSQueryInterrupted, "the connection was closed")

// connection is a client that has logged in. One goroutine runs its commands. Another
// reads them, and so notices at once when the client leaves in the middle of one.
type connection struct {
	server   *Server
	login    *mysql.Conn
	socket   *socket
	requests chan request
	out      *wire.Writer

	account       *account
	session       *engine.Session
	clientCharset charset.Charset
	prepared      map[uint32]*preparedStatement
	lastPrepared  uint32
}

// request is a packet, or the reason why it will not be read.
type request struct {
	wire.Packet
	err error
}

func (c *connection) serve() {
	ctx, hangUp := context.WithCancelCause(c.server.running)
	_ = c.socket.SetDeadline(time.Time{}) // fails only on a closed socket
	c.out = wire.NewWriter(c, c.login.Capabilities)
	c.followSession()
	c.requests = make(chan request)
	go func() {
		defer close(c.requests)
		defer hangUp(errClientGone)
		c.readRequests()
	}()
	defer func() {
		c.login.Close()
		for range c.requests { // until the reader has seen the close
		}
	}()
	for {
		next, ok := c.nextRequest(c.server.config.IdleTimeout)
		if !ok || next.First != 0 {
			return
		}
		usable := c.answer(ctx, next)
		if c.out.Flush() != nil || !usable {
			return
		}
	}
}

func (c *connection) readRequests() {
	in := bufio.NewReader(c.login.Conn)
	for {
		packet, err := wire.ReadPacket(in, maxPacketBytes)
		quits := packet.First == 0 && len(packet.Payload) > 0 && packet.Payload[0] == mysql.ComQuit
		if quits || err != nil && !errors.Is(err, wire.ErrTooLarge) {
			return
		}
		c.requests <- request{Packet: packet, err: err}
	}
}

// nextRequest waits for a packet, and makes what is written next the reply to it.
func (c *connection) nextRequest(limit time.Duration) (request, bool) {
	var expired <-chan time.Time
	if limit > 0 {
		expired = time.After(limit)
	}
	select {
	case next, ok := <-c.requests:
		c.out.ReplyTo(next.Packet)
		return next, ok && c.server.draining.Err() == nil
	case <-expired:
	case <-c.server.draining.Done():
	}
	return request{}, false
}

// answer runs one command, and reports whether the connection can take another.
func (c *connection) answer(ctx context.Context, command request) (usable bool) {
	defer func() {
		// The engine contains the panics of statements. After any other, the reply may be half written.
		if cause := recover(); cause != nil {
			c.server.log.Error("panic", "connection", c.login.ConnectionID, "error", fmt.Sprint(cause), "stack", string(debug.Stack()))
		}
	}()
	err := command.err
	if err == nil {
		err = c.dispatch(ctx, wire.NewDecoder(command.Payload))
	}
	if err != nil {
		c.out.Error(asSQLError(err))
	}
	return c.session != nil
}

// Write sends to the client, and gives up on one that has stopped reading.
func (c *connection) Write(p []byte) (int, error) {
	_ = c.socket.SetWriteDeadline(deadline(c.server.config.WriteTimeout)) // fails only on a closed socket
	return c.login.Conn.Write(p)
}

func asSQLError(err error) *mysql.SQLError {
	if failure, ok := errors.AsType[*engine.Error](err); ok {
		return mysql.NewSQLError(int(failure.Number), failure.State, "%s", failure.Message)
	}
	if failure, ok := errors.AsType[*mysql.SQLError](err); ok {
		return failure
	}
	return mysql.NewSQLError(mysql.ERUnknownError, mysql.SSUnknownSQLState, "%v", err)
}
