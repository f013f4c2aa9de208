package session

import (
	"regexp"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
)

var setsInsertID = regexp.MustCompile(`(?i)\bLAST_INSERT_ID\s*\(\s*[^)\s]`)

// freshInsertID keeps REPLACE and ON DUPLICATE KEY UPDATE from reporting an earlier
// statement's id, which a client would give to the row that it has just saved.
type freshInsertID struct {
	Output
	text    string
	earlier int64
}

func (f freshInsertID) Add(ctx *sql.Context, row sql.Row) error {
	if types.IsOkResult(row) {
		if ok := types.GetOkResult(row); ok.InsertID == uint64(f.earlier) && !setsInsertID.MatchString(f.text) {
			ok.InsertID = 0
			row = sql.Row{ok}
		}
	}
	return f.Output.Add(ctx, row)
}
