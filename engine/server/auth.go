package server

import (
	"net"

	"github.com/dolthub/vitess/go/mysql"
)

// authenticator checks passwords for the login library. A user who does not
// exist is challenged and refused like one with the wrong password.
type authenticator struct{ *Server }

var (
	_ mysql.AuthServer       = authenticator{}
	_ mysql.HashStorage      = authenticator{}
	_ mysql.CachingStorage   = authenticator{}
	_ mysql.PlainTextStorage = authenticator{}
)

var errTLSRequired = mysql.NewSQLError(3159, mysql.SSUnknownSQLState, "this server requires TLS; turn it on in the client")

func (a authenticator) AuthMethods() []mysql.AuthMethod {
	return []mysql.AuthMethod{
		mysql.NewMysqlNativeAuthMethod(a, a),
		sha2Method{AuthMethod: mysql.NewSha2CachingAuthMethod(a, a, a), accounts: a.accounts},
	}
}

// DefaultAuthMethodDescription names the method that old clients have. New ones ask for theirs.
func (authenticator) DefaultAuthMethodDescription() mysql.AuthMethodDescription {
	return mysql.MysqlNativePassword
}

func (authenticator) HandleUser(string, net.Addr) bool { return true }

func (a authenticator) UserEntryWithHash(login *mysql.Conn, salt []byte, user string, response []byte, _ net.Addr) (mysql.Getter, error) {
	return a.admit(login, user, func(password digests) bool { return password.acceptNative(salt, response) })
}

func (a authenticator) UserEntryWithCacheHash(login *mysql.Conn, salt []byte, user string, response []byte, _ net.Addr) (mysql.Getter, mysql.CacheState, error) {
	if known := a.accounts[user]; known != nil && known.password.lackSHA2() {
		return nil, mysql.AuthNeedMoreData, nil
	}
	admitted, err := a.admit(login, user, func(password digests) bool { return password.acceptSHA2(salt, response) })
	return admitted, mysql.AuthAccepted, err
}

// UserEntryWithPassword gets the password itself, which clients send only over TLS.
func (a authenticator) UserEntryWithPassword(login *mysql.Conn, user, password string, from net.Addr) (mysql.Getter, error) {
	return a.UserEntryWithHash(login, nil, user, mysql.ScrambleMysqlNativePassword(nil, []byte(password)), from)
}

// admit returns the user's account if proves accepts its password, and logs a refusal.
func (s *Server) admit(login *mysql.Conn, user string, proves func(digests) bool) (*account, error) {
	known := s.accounts[user]
	refusal := s.accessDenied(user)
	if s.config.RequireTLS && !login.TLSEnabled() {
		refusal = errTLSRequired
	} else if known != nil && proves(known.password) {
		return known, nil
	}
	if known == nil {
		user = "(unknown)" // it may be a password, typed in the wrong box
	}
	s.log.Warn("login refused", "user", user, "client", login.RemoteAddr().String(), "errno", refusal.Num)
	return nil, refusal
}

func (s *Server) accessDenied(user string) *mysql.SQLError {
	remedy := ""
	if len(s.config.Accounts) == 0 {
		remedy = "; this server has no accounts, so log in as " + localUser + " with no password"
	}
	return mysql.NewSQLError(mysql.ERAccessDeniedError, mysql.SSAccessDeniedError, "Access denied for user '%s'%s", user, remedy)
}

// sha2Method offers caching_sha2_password without TLS too. The library holds it back because
// MySQL may have to ask for the password itself, but here the digest is always at hand.
type sha2Method struct {
	mysql.AuthMethod
	accounts map[string]*account
}

func (m sha2Method) HandleUser(login *mysql.Conn, user string) bool {
	known := m.accounts[user]
	return known == nil || !known.password.lackSHA2() || login.TLSEnabled()
}
