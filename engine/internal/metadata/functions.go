package metadata

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// Functions are those about the session that tools call and go-mysql-server lacks.
var Functions = []sql.Function{
	sql.NewFunction0("session_user", function.NewUser),
	sql.NewFunction0("system_user", function.NewUser),
	sql.NewFunction0("current_role", func(*sql.Context) sql.Expression { return expression.NewLiteral("NONE", types.LongText) }),
}
