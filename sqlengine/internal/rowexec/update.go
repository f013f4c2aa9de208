package rowexec

import (
	"bytes"
	"context"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
)

// compareTextAsBinary keeps UPDATE and ON DUPLICATE KEY UPDATE from skipping a change
// from 'bob' to 'Bob'. They compare rows by the types in their tables' schemas, so
// those get binary collations. Expressions are bound already, and keep theirs. Likewise a change
// from 1 to 1.0 in JSON is one, so documents are compared by their text.
//
// The schema of a stored table is changed in place: each statement has its own.
func compareTextAsBinary(ctx *sql.Context, n sql.Node) error {
	if _, isDerived := n.(*plan.SubqueryAlias); isDerived {
		return nil
	}
	for _, child := range n.Children() {
		if err := compareTextAsBinary(ctx, child); err != nil {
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
		} else if json, ok := col.Type.(types.JsonType); ok {
			col.Type = jsonByText{json}
		}
	}
	return nil
}

// jsonByText is the type JSON, with documents equal only if their stored text is.
type jsonByText struct{ types.JsonType }

func (t jsonByText) Compare(ctx context.Context, a, b any) (int, error) {
	first, _ := a.(*expr.Doc)
	second, _ := b.(*expr.Doc)
	if first == nil || second == nil || first == second {
		return t.JsonType.Compare(ctx, a, b)
	}
	return bytes.Compare(first.AppendStored(nil), second.AppendStored(nil)), nil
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

// The planner may turn the subquery of an UPDATE of one table into a join. Such a join has only that
// table's columns, and gives each of its rows once.

// JoinsTables reports whether an UPDATE's join was written as one, and is not a subquery's.
func JoinsTables(ctx *sql.Context, n *plan.UpdateJoin) bool {
	return hasSeveralTables(n.Child.Schema(ctx))
}

func hasSeveralTables(schema sql.Schema) bool {
	return slices.ContainsFunc(schema, func(col *sql.Column) bool { return !strings.EqualFold(col.Source, schema[0].Source) })
}

// updateWithSubquery passes on every row of a subquery's join, and returns nil for any other. The stock builder would
// take equal rows for repeats of one, and leave rows that stay the same out of the count of rows found.
func (b *builder) updateWithSubquery(ctx *sql.Context, n *plan.UpdateJoin, row sql.Row) (sql.RowIter, error) {
	if JoinsTables(ctx, n) {
		return nil, nil
	}
	return b.stock.Build(ctx, n.Child, row)
}
