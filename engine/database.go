package engine

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

// provider tells go-mysql-server that the database exists, for USE. Its tables are found by the session.
type provider struct{}

func (p provider) Database(ctx *sql.Context, name string) (sql.Database, error) {
	if !p.HasDatabase(ctx, name) {
		return nil, sql.ErrDatabaseNotFound.New(name)
	}
	return database{}, nil
}

func (provider) HasDatabase(_ *sql.Context, name string) bool {
	return strings.EqualFold(name, Database)
}

func (provider) AllDatabases(*sql.Context) []sql.Database { return []sql.Database{database{}} }

type database struct{}

func (database) Name() string { return Database }

func (database) GetTableInsensitive(*sql.Context, string) (sql.Table, bool, error) {
	return nil, false, nil
}

func (database) GetTableNames(*sql.Context) ([]string, error) { return nil, nil }
