package rowexec

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/codec"
)

// padCase gives the operand of a CASE statement a type that pads, in place. The stock statement compares by that type, which ignores PAD SPACE.
func padCase(ctx *sql.Context, n *plan.CaseStatement, _ sql.Row) (sql.RowIter, error) {
	if typ, ok := codec.Padded(n.Expr.Type(ctx)); ok {
		n.Expr = paddedKey{n.Expr, typ}
	}
	return nil, nil
}

type paddedKey struct {
	sql.Expression
	typ sql.Type
}

func (k paddedKey) Type(*sql.Context) sql.Type { return k.typ }
