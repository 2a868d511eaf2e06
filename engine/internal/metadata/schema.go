package metadata

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	stock "github.com/dolthub/go-mysql-server/sql/information_schema"
	"github.com/dolthub/go-mysql-server/sql/types"
)

const (
	// Database holds the tables and views.
	Database          = "recql"
	informationSchema = sql.InformationSchemaDatabaseName
	// shownName is the table that holds the rows of the current SHOW.
	shownName = "shown"
)

// InformationSchema takes the place of go-mysql-server's. It needs a context from Attach.
type InformationSchema struct{}

var _ sql.CollatedDatabase = InformationSchema{}

// Name implements sql.Database.
func (InformationSchema) Name() string { return informationSchema }

// GetTableInsensitive implements sql.Database.
func (InformationSchema) GetTableInsensitive(ctx *sql.Context, name string) (sql.Table, bool, error) {
	found := systemTables()[strings.ToUpper(name)]
	if name == shownName {
		found = sessionOf(ctx).shown
	}
	if found == nil {
		return nil, false, nil
	}
	if read, filled := readers[found.name]; filled {
		found = &table{name: found.name, columns: found.columns, read: read}
	}
	return found, true, nil
}

// GetTableNames implements sql.Database.
func (InformationSchema) GetTableNames(*sql.Context) ([]string, error) {
	return systemTableNames(), nil
}

// GetCollation implements sql.CollatedDatabase.
func (InformationSchema) GetCollation(*sql.Context) sql.CollationID { return namesCollation }

// SetCollation implements sql.CollatedDatabase.
func (InformationSchema) SetCollation(*sql.Context, sql.CollationID) error {
	return sql.ErrReadOnly.New()
}

// readers fill the tables that have rows. The rest describe what recql lacks, such as keys and routines.
var readers = map[string]reader{
	"CHARACTER_SETS":                        (*Session).characterSets,
	"COLLATIONS":                            (*Session).collations,
	"COLLATION_CHARACTER_SET_APPLICABILITY": (*Session).collations,
	"COLUMNS":                               (*Session).columns,
	"ENGINES":                               (*Session).engines,
	"KEYWORDS":                              (*Session).keywords,
	"PLUGINS":                               (*Session).plugins,
	"PROCESSLIST":                           (*Session).processList,
	"SCHEMATA":                              (*Session).schemata,
	"SCHEMA_PRIVILEGES":                     (*Session).schemaPrivileges,
	"TABLES":                                (*Session).tables,
	"TABLE_PRIVILEGES":                      (*Session).tablePrivileges,
	"USER_PRIVILEGES":                       (*Session).userPrivileges,
	"VIEWS":                                 (*Session).views,
}

// systemTables has the columns of MySQL's tables, which go-mysql-server knows. Their text is
// all in the schema's own collation, because drivers apply that to any of the columns.
var systemTables = sync.OnceValue(func() map[string]*table {
	ctx, database := sql.NewEmptyContext(), stock.NewInformationSchemaDatabase()
	all := map[string]*table{}
	names, _ := database.GetTableNames(ctx)
	for _, name := range names {
		original, _, _ := database.GetTableInsensitive(ctx, name)
		copied := &table{name: strings.ToUpper(name)}
		for _, column := range original.Schema(ctx) {
			copied.columns = append(copied.columns, plainColumn(column))
		}
		all[copied.name] = copied
	}
	return all
})

func systemTableNames() []string { return slices.Sorted(maps.Keys(systemTables())) }

func plainColumn(column *sql.Column) Column {
	name := strings.ToUpper(column.Name)
	text, isText := column.Type.(sql.StringType)
	switch {
	case types.IsNumber(column.Type):
		return number(name)
	case types.IsTime(column.Type):
		return moment(name)
	case isText && text.Length() > wordSize:
		return prose(name)
	default:
		return word(name)
	}
}
