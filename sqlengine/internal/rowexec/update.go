package rowexec

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/column"
)

// noticeRespelling keeps UPDATE and ON DUPLICATE KEY UPDATE from skipping a change
// from 'bob' to 'Bob'. They compare rows by the types in their tables' schemas, so
// those get binary collations. Expressions are bound already, and keep theirs.
//
// The schema of a stored table is changed in place: each statement has its own.
func noticeRespelling(ctx *sql.Context, n sql.Node) error {
	if _, isDerived := n.(*plan.SubqueryAlias); isDerived {
		return nil
	}
	for _, child := range n.Children() {
		if err := noticeRespelling(ctx, child); err != nil {
			return err
		}
	}
	if !ownsSchema(n) {
		return nil
	}
	for _, col := range n.Schema(ctx) {
		if text, ok := col.Type.(types.StringType); ok && types.IsTextOnly(text) {
			exact, err := text.WithNewCollation(text.CharacterSet().BinaryCollation())
			if err != nil {
				return err
			}
			col.Type = exact
		}
	}
	return nil
}

// ownsSchema reports whether a node has a schema that no other statement shares.
func ownsSchema(n sql.Node) (owns bool) {
	switch n := n.(type) {
	case *plan.Project:
		owns = true
	case *plan.TableAlias, *plan.InsertDestination:
		owns = ownsSchema(n.Children()[0])
	case sql.TableNode:
		_, owns = sql.GetUnderlyingTable(n.UnderlyingTable()).(column.Table)
	}
	return owns
}
