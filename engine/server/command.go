package server

import (
	"context"
	"fmt"

	"github.com/dolthub/vitess/go/mysql"

	"github.com/recql/recql/engine/internal/metadata"
	"github.com/recql/recql/engine/server/internal/wire"
)

// Commands that the protocol library has no name for.
const (
	comStatistics  = 0x09
	comProcessKill = 0x0C
	comChangeUser  = 0x11
)

// dispatch runs a command. It writes the reply, unless it returns an error to send instead.
func (c *connection) dispatch(ctx context.Context, body *wire.Decoder) error {
	switch command := body.Uint(1); command {
	case mysql.ComQuery:
		return c.query(ctx, c.clientCharset.Decode(body.Rest()))
	case mysql.ComPrepare:
		return c.prepare(ctx, c.clientCharset.Decode(body.Rest()))
	case mysql.ComStmtExecute:
		return c.execute(ctx, body)
	case mysql.ComStmtSendLongData:
		c.addLongData(body)
	case mysql.ComStmtReset:
		return c.resetStatement(body)
	case mysql.ComStmtClose:
		delete(c.prepared, uint32(body.Uint(4)))
	case mysql.ComPing:
		c.out.OK(0)
	case mysql.ComInitDB:
		return c.query(ctx, "USE "+metadata.QuoteName(c.clientCharset.Decode(body.Rest())))
	case comProcessKill:
		return c.query(ctx, fmt.Sprint("KILL ", body.Uint(4)))
	case mysql.ComFieldList:
		return c.listFields(ctx, c.clientCharset.Decode([]byte(body.Terminated())))
	case mysql.ComSetOption:
		c.setOption(body.Uint(2))
	case mysql.ComResetConnection:
		return c.restart(ctx, c.account, "")
	case comChangeUser:
		return c.changeUser(ctx, body)
	case comStatistics:
		c.out.Packet(fmt.Appendf(nil, "Uptime: %d  Threads: %d", metadata.Uptime(), c.server.gate.count()))
	default:
		return mysql.NewSQLError(mysql.ERUnknownComError, mysql.SSUnknownComError, "unknown command %d", command)
	}
	return nil
}

func (c *connection) listFields(ctx context.Context, table string) error {
	statement, err := c.session.Prepare(ctx, "SELECT * FROM "+metadata.QuoteName(table))
	if err != nil {
		return err
	}
	c.out.FieldList(wireColumns(statement.Columns()))
	return nil
}

func (c *connection) setOption(option uint64) {
	const multiStatementsOn = 0
	c.login.Capabilities &^= mysql.CapabilityClientMultiStatements
	if option == multiStatementsOn {
		c.login.Capabilities |= mysql.CapabilityClientMultiStatements
	}
	c.out.EndRows(0)
}

// restart makes the connection as good as new, which pools ask for before they lend it again.
func (c *connection) restart(ctx context.Context, user *account, database string) error {
	c.startSession(user)
	c.followSession()
	if database != "" {
		if err := c.use(ctx, database); err != nil {
			return err
		}
	}
	c.out.OK(0)
	return nil
}

// changeUser logs in again. The old session ends first, so that a refusal closes the connection.
func (c *connection) changeUser(ctx context.Context, body *wire.Decoder) error {
	c.endSession()
	user := body.Terminated()
	body.Bytes(body.Uint(1)) // an answer to the old challenge
	database := body.Terminated()
	if err := body.Err(); err != nil {
		return err
	}
	salt, err := mysql.NewSalt()
	if err != nil {
		return err
	}
	c.out.Packet(fmt.Appendf([]byte{mysql.AuthSwitchRequestPacket}, "%s\x00%s\x00", mysql.MysqlNativePassword, salt))
	c.out.Flush()
	response, ok := c.nextRequest(c.server.config.LoginTimeout)
	if !ok {
		return errClientGone
	}
	admitted, err := c.server.admit(c.login, user, func(password digests) bool { return password.acceptNative(salt, response.Payload) })
	if err != nil {
		return err
	}
	return c.restart(ctx, admitted, database)
}
