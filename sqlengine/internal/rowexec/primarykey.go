package rowexec

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// checkNewPrimaryKey refuses a column that ALTER TABLE would make a second one. It replaces the column named old, if any.
func checkNewPrimaryKey(table sql.Schema, col *sql.Column, old string) error {
	isKey := func(col *sql.Column) bool { return col.PrimaryKey }
	wasKey := func(col *sql.Column) bool { return col.PrimaryKey && strings.EqualFold(col.Name, old) }
	if col.PrimaryKey && slices.ContainsFunc(table, isKey) && !slices.ContainsFunc(table, wasKey) {
		return sql.ErrMultiplePrimaryKeysDefined.New()
	}
	return nil
}

func checkAddedKey(ctx *sql.Context, n *plan.AddColumn, _ sql.Row) (sql.RowIter, error) {
	return nil, checkNewPrimaryKey(n.Table.Schema(ctx), n.Column(), "")
}

func checkModifiedKey(ctx *sql.Context, n *plan.ModifyColumn, _ sql.Row) (sql.RowIter, error) {
	return nil, checkNewPrimaryKey(n.Table.Schema(ctx), n.NewColumn(), n.Column())
}
