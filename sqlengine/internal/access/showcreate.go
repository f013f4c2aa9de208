package access

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/definer"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// shownTable is the key of a context's value that has the name in its SHOW statement.
type shownTable struct{}

// ShowCreateView says whose privileges a view runs with, unless
// those are the reader's own. Loading a dump would otherwise give it the loader's.
func (b Steps) ShowCreateView(ctx *sql.Context, n *plan.ShowCreateTable, row sql.Row) (sql.RowIter, error) {
	if _, isView := n.Child.(*plan.SubqueryAlias); !isView {
		return nil, nil
	}
	return b.amend(ctx, n, row, 1, func(shown string) (string, error) {
		name, _ := ctx.Value(shownTable{}).(level)
		if err := b.accounts.need(ctx, name, sql.PrivilegeType_ShowView); err != nil {
			return "", err
		}
		database, err := b.accounts.catalog.Database(ctx, name.database)
		if err != nil {
			return "", err
		}
		view, _, err := database.(sql.ViewDatabase).GetViewDefinition(ctx, name.object)
		if err != nil {
			return "", err
		}
		ddl, err := b.accounts.parseDefinition(ctx, view.CreateViewStatement, sql.NewSqlModeFromString(view.SqlMode))
		if err != nil {
			return "", err
		}
		if _, stamp, _ := definer.Cut(view.CreateViewStatement); !runsAsDefiner(ddl.ViewSpec, stamp) {
			return afterCreate(shown, "SQL SECURITY INVOKER"), nil
		} else if ddl.ViewSpec.Definer != quote(keyOfClient(ctx.Client()), "`") {
			return afterCreate(shown, "DEFINER="+ddl.ViewSpec.Definer+" SQL SECURITY DEFINER"), nil
		}
		return shown, nil
	})
}

// ShowCreateProcedure does the same for a procedure.
func (b Steps) ShowCreateProcedure(ctx *sql.Context, n *plan.ShowCreateProcedure, row sql.Row) (sql.RowIter, error) {
	if n.ExternalStoredProcedure != nil {
		return nil, nil
	}
	return b.amend(ctx, n, row, 2, func(shown string) (string, error) {
		procedure, _, err := n.Database().(sql.StoredProcedureDatabase).GetStoredProcedure(ctx, n.ProcedureName)
		if err != nil {
			return "", err
		}
		ddl, err := b.accounts.parseDefinition(ctx, shown, sql.NewSqlModeFromString(procedure.SqlMode))
		if err != nil {
			return "", err
		}
		switch _, stamp, _ := definer.Cut(procedure.CreateStatement); {
		case stamp.Account == nil:
			// The last of the characteristics holds.
			return shown[:ddl.SubStatementPositionStart] + " SQL SECURITY INVOKER " + shown[ddl.SubStatementPositionStart:], nil
		case ddl.ProcedureSpec.Definer == "" && keyOfDefiner(*stamp.Account) != keyOfClient(ctx.Client()):
			return afterCreate(shown, "DEFINER="+quote(keyOfDefiner(*stamp.Account), "`")), nil
		}
		return shown, nil
	})
}

func afterCreate(definition, clause string) string {
	at := parse.AfterFirstWord(definition)
	return definition[:at] + " " + clause + definition[at:]
}

// amend changes one column of a node's one row.
func (b Steps) amend(ctx *sql.Context, n sql.Node, row sql.Row, column int, change func(string) (string, error)) (sql.RowIter, error) {
	rows, err := b.stockRows(ctx, n, row)
	if err != nil {
		return nil, err
	}
	rows[0][column], err = change(rows[0][column].(string))
	return sql.RowsToRowIter(rows...), err
}
