package sqlexpr

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
)

// Rollup is the last item of a GROUP BY that has WITH ROLLUP.
type Rollup struct {
	*expression.Literal
}

// NewRollup returns that item.
func NewRollup() Rollup { return Rollup{expression.NewLiteral(nil, types.Null)} }

func (Rollup) String() string { return "WITH ROLLUP" }

// WithChildren implements [sql.Expression].
func (r Rollup) WithChildren(*sql.Context, ...sql.Expression) (sql.Expression, error) { return r, nil }

// Grouping is a call of GROUPING. The planner replaces each one that has a ROLLUP to refer to.
type Grouping struct {
	expression.Tuple
}

// ErrGroupingWithoutRollup is the error of any other.
var ErrGroupingWithoutRollup = mysql.NewSQLError(mysql.ERInvalidGroupFuncUse, mysql.SSUnknownSQLState, "Invalid use of group function")

func (g Grouping) String() string { return "GROUPING(" + list(g.Tuple, ", ") + ")" }

// Type implements [sql.Expression].
func (Grouping) Type(*sql.Context) sql.Type { return types.Int64 }

// IsNullable implements [sql.Expression].
func (Grouping) IsNullable(*sql.Context) bool { return false }

// Eval implements [sql.Expression].
func (Grouping) Eval(*sql.Context, sql.Row) (any, error) { return nil, ErrGroupingWithoutRollup }

// WithChildren implements [sql.Expression].
func (Grouping) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return Grouping{children}, nil
}
