package limit

import (
	"cmp"
	"context"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

const erStackOverrun = 1436

var errTooDeep = mysql.NewSQLError(erStackOverrun, mysql.SSUnknownSQLState,
	"Thread stack overrun: the statement nests or chains more than %d operators; use IN or a table for a long list", parse.MaxDepth)

// AdmitText checks how deeply a text nests, and charges the statement for the tree that it is about to become.
func AdmitText(ctx context.Context, size parse.Size) error {
	if size.TooDeep {
		return refuse(ctx, errTooDeep)
	}
	s := statementOf(ctx)
	if s == nil {
		return nil
	}
	// Views that each read the last one twice take memory as they are bound.
	if session, ok := ctx.(*sql.Context); ok {
		if err := cmp.Or(s.poll(session), s.chargeText(session, size)); err != nil {
			return refuse(ctx, err)
		}
	}
	return s.enterDefinition()
}

// CheckTree is the parser's pass that checks how much a tree stands for.
func CheckTree(ctx context.Context, stmt *parse.Statement) error {
	return refuse(ctx, checkSize(stmt.Tree))
}

// refuse ends the statement if err is set, since callers take any error of the parser for one of syntax.
func refuse(ctx context.Context, err error) error {
	if s := statementOf(ctx); s != nil && err != nil {
		s.stop(err)
	}
	return err
}
