package server

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"

	"github.com/recql/recql/internal/textfile"
)

// Config is a server's settings. Start from DefaultConfig.
type Config struct {
	// Listen is a host and a port. Port 0 takes any that is free.
	Listen string
	// Accounts, by user name. With none, root logs in without a password, on loopback only.
	Accounts map[string]Account

	// TLSCert and TLSKey name PEM files. With them, clients may use TLS; with RequireTLS they must.
	TLSCert, TLSKey string
	RequireTLS      bool

	MaxConnections int
	// Each time limit is off when it is zero.
	QueryTimeout time.Duration // for one statement, with the sending of its rows
	IdleTimeout  time.Duration // between commands
	LoginTimeout time.Duration // from connecting to being logged in
	WriteTimeout time.Duration // for a client to take more of a result
	DrainTimeout time.Duration // for running statements to end at shutdown

	// Log gets one record for each statement and each failed login. Nil discards them.
	Log *slog.Logger
}

// Account is who may log in, and what they may read.
type Account struct {
	// PasswordHash is as HashPassword makes it, or MySQL's own * and 40 hexadecimal digits.
	PasswordHash string
	// Tables lists the tables and views that exist for the account; nil lists all.
	// A table brings its child tables.
	Tables []string
}

// DefaultConfig returns the settings of a server for the local user.
func DefaultConfig() Config {
	return Config{
		Listen:         "127.0.0.1:3306",
		MaxConnections: 256,
		QueryTimeout:   time.Hour,
		IdleTimeout:    8 * time.Hour,
		LoginTimeout:   10 * time.Second,
		WriteTimeout:   10 * time.Minute,
		DrainTimeout:   20 * time.Second,
	}
}

type serverSection struct {
	Listen         *string   `toml:"listen"`
	TLSCert        string    `toml:"tls_cert"`
	TLSKey         string    `toml:"tls_key"`
	RequireTLS     *bool     `toml:"require_tls"`
	MaxConnections *int      `toml:"max_connections"`
	QueryTimeout   *duration `toml:"query_timeout"`
	IdleTimeout    *duration `toml:"idle_timeout"`
	LoginTimeout   *duration `toml:"login_timeout"`
	WriteTimeout   *duration `toml:"write_timeout"`
	DrainTimeout   *duration `toml:"drain_timeout"`
}

type accountSection struct {
	PasswordEnv  string    `toml:"password_env"`
	PasswordFile string    `toml:"password_file"`
	PasswordHash string    `toml:"password_hash"`
	Tables       *[]string `toml:"tables"`
}

// sectionKeys tells a user who misspelt a key what there is.
var sectionKeys = map[string]string{
	"server": "listen, tls_cert, tls_key, require_tls, max_connections, " +
		"query_timeout, idle_timeout, login_timeout, write_timeout and drain_timeout",
	"accounts": "password_env, password_file, password_hash and tables",
}

// duration is a struct so that a bare number, which has no unit, cannot be decoded into it.
type duration struct{ time.Duration }

func (d *duration) UnmarshalText(text []byte) (err error) {
	if d.Duration, err = time.ParseDuration(string(text)); err != nil || d.Duration < 0 {
		return fmt.Errorf(`%s is not a time limit; write one such as "90s", "15m" or "8h", or "0" for none`, text)
	}
	return nil
}

// ReadTOML applies the [server] and [accounts] sections of a recql.toml, and ignores the others.
// It fetches the accounts' passwords. The files that it names are relative to path.
func (c *Config) ReadTOML(path, text string) error {
	var file struct {
		Server   serverSection             `toml:"server"`
		Accounts map[string]accountSection `toml:"accounts"`
	}
	err := toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(&file)
	if err = explainTOML(path, err); err != nil {
		return err
	}
	c.apply(file.Server, filepath.Dir(path))
	for _, name := range slices.Sorted(maps.Keys(file.Accounts)) {
		if err := c.addAccount(name, file.Accounts[name], filepath.Dir(path)); err != nil {
			return fmt.Errorf("%s: account %s: %w", path, name, err)
		}
	}
	return nil
}

// explainTOML never quotes the faulty line, which may hold a password.
func explainTOML(path string, err error) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		for _, fault := range unknown.Errors {
			if keys, ours := sectionKeys[strings.ToLower(fault.Key()[0])]; ours {
				line, _ := fault.Position()
				return fmt.Errorf("%s:%d: unknown key %s\n  the keys are %s", path, line, strings.Join(fault.Key(), "."), keys)
			}
		}
		return nil
	}
	if fault, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := fault.Position()
		return fmt.Errorf("%s:%d: %s", path, line, strings.TrimPrefix(fault.Error(), "toml: "))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func (c *Config) apply(section serverSection, dir string) {
	setIfGiven(&c.Listen, section.Listen)
	setIfGiven(&c.RequireTLS, section.RequireTLS)
	setIfGiven(&c.MaxConnections, section.MaxConnections)
	c.TLSCert = cmp.Or(relativeTo(dir, section.TLSCert), c.TLSCert)
	c.TLSKey = cmp.Or(relativeTo(dir, section.TLSKey), c.TLSKey)
	for limit, given := range map[*time.Duration]*duration{
		&c.QueryTimeout: section.QueryTimeout,
		&c.IdleTimeout:  section.IdleTimeout,
		&c.LoginTimeout: section.LoginTimeout,
		&c.WriteTimeout: section.WriteTimeout,
		&c.DrainTimeout: section.DrainTimeout,
	} {
		if given != nil {
			*limit = given.Duration
		}
	}
}

func setIfGiven[T any](setting, given *T) {
	if given != nil {
		*setting = *given
	}
}

func relativeTo(dir, path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

func (c *Config) addAccount(name string, section accountSection, dir string) error {
	if _, taken := c.Accounts[name]; taken {
		return errors.New("another recql.toml defines it too; keep one")
	}
	hash, err := section.passwordHash(dir)
	if err != nil {
		return err
	}
	account := Account{PasswordHash: hash}
	if section.Tables != nil {
		// An empty list must stay apart from nil, which means every table.
		account.Tables = append([]string{}, *section.Tables...)
	}
	if c.Accounts == nil {
		c.Accounts = map[string]Account{}
	}
	c.Accounts[name] = account
	return nil
}

const maxPasswordFileBytes = 4096

func (a accountSection) passwordHash(dir string) (string, error) {
	sources := slices.DeleteFunc([]string{a.PasswordEnv, a.PasswordFile, a.PasswordHash}, func(s string) bool { return s == "" })
	switch {
	case len(sources) != 1:
		return "", errors.New("give exactly one of password_env, password_file and password_hash")
	case a.PasswordHash != "":
		_, err := parseDigests(a.PasswordHash)
		return a.PasswordHash, err
	case a.PasswordEnv != "":
		password := os.Getenv(a.PasswordEnv)
		if password == "" {
			return "", fmt.Errorf("the environment variable %s is empty or not set; put the password in it", a.PasswordEnv)
		}
		return HashPassword(password), nil
	default:
		return hashPasswordFile(relativeTo(dir, a.PasswordFile))
	}
}

func hashPasswordFile(path string) (string, error) {
	text, err := textfile.Read(path, maxPasswordFileBytes)
	if err != nil {
		return "", err
	}
	password := strings.Trim(text, "\n")
	if password == "" || strings.Contains(password, "\n") {
		return "", fmt.Errorf("%s must hold the password on one line, and nothing else", path)
	}
	return HashPassword(password), nil
}
