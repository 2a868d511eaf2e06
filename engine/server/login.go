package server

import (
	"context"
	"time"

	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	"github.com/dolthub/vitess/go/vt/proto/query"
	"github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/recql/recql/engine/server/internal/wire"
)

// loginHandler lets the protocol library greet a client, start TLS and check the password,
// and then takes the connection over. The wire package says why.
//
// The library has no hook between its answer to the login and its command loop. So the loop
// is made to end at its first read, and the hook that follows the loop serves the client.
type loginHandler struct{ *Server }

var _ mysql.Handler = loginHandler{}

func connectionOf(login *mysql.Conn) *connection { return login.ClientData.(*connection) }

func (h loginHandler) NewConnection(login *mysql.Conn) {
	login.StatusFlags = mysql.ServerStatusAutocommit
	login.ClientData = &connection{server: h.Server, login: login, socket: login.Conn.(*socket)}
}

func (loginHandler) ConnectionAuthenticated(login *mysql.Conn) error {
	c := connectionOf(login)
	c.startSession(login.UserData.(*account))
	c.socket.loggedIn.Store(true)
	return c.socket.SetReadDeadline(time.Unix(1, 0))
}

// ComInitDB selects the database that the login names.
func (h loginHandler) ComInitDB(login *mysql.Conn, database string) error {
	c := connectionOf(login)
	if err := c.use(h.running, database); err != nil {
		c.socket.loggedIn.Store(false)
		return asSQLError(err)
	}
	return nil
}

func (h loginHandler) ConnectionClosed(login *mysql.Conn) {
	c := connectionOf(login)
	defer h.gate.remove(c.socket)
	defer c.endSession()
	if c.socket.loggedIn.Load() {
		c.serve()
	}
}

func (h loginHandler) ConnectionAborted(login *mysql.Conn, _ string) error {
	h.log.Info("connection closed before login", "client", login.RemoteAddr().String())
	return nil
}

// The library reaches the other methods only for a command sent before the login was answered.

func (loginHandler) ComQuery(context.Context, *mysql.Conn, string, mysql.ResultSpoolFn) error {
	return wire.ErrMalformed
}

func (loginHandler) ComMultiQuery(context.Context, *mysql.Conn, string, mysql.ResultSpoolFn) (string, error) {
	return "", wire.ErrMalformed
}

func (loginHandler) ComPrepare(context.Context, *mysql.Conn, string, *mysql.PrepareData) ([]*query.Field, error) {
	return nil, wire.ErrMalformed
}

func (loginHandler) ComStmtExecute(context.Context, *mysql.Conn, *mysql.PrepareData, func(*sqltypes.Result) error) error {
	return wire.ErrMalformed
}

func (loginHandler) ParserOptionsForConnection(*mysql.Conn) (sqlparser.ParserOptions, error) {
	return sqlparser.ParserOptions{}, wire.ErrMalformed
}

func (loginHandler) ComResetConnection(*mysql.Conn) error { return wire.ErrMalformed }
func (loginHandler) WarningCount(*mysql.Conn) uint16      { return 0 }
