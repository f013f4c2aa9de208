package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// showWarnings lists warnings in the order in which they were raised. The stock one starts with the last.
func showWarnings(_ *sql.Context, warnings plan.ShowWarnings, _ sql.Row) (sql.RowIter, error) {
	var rows []sql.Row
	for _, warning := range slices.Backward(warnings) {
		rows = append(rows, sql.Row{warning.Level, warning.Code, warning.Message})
	}
	return sql.RowsToRowIter(rows...), nil
}
