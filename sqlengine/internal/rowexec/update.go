package rowexec

import (
	"bytes"
	"context"
	"strings"
	"unsafe"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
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
		if text, ok := col.Type.(types.StringType); ok && types.IsTextBlob(text) {
			col.Type = longByBytes{text}
		} else if ok && types.IsTextOnly(text) {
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

// longByBytes is a TEXT or BLOB type, whose own comparison would decode each character.
type longByBytes struct{ types.StringType }

func (t longByBytes) Compare(ctx context.Context, a, b any) (int, error) {
	first, isFirstText := asText(a)
	second, isSecondText := asText(b)
	if !isFirstText || !isSecondText {
		return t.StringType.Compare(ctx, a, b)
	}
	return strings.Compare(first, second), nil
}

func asText(value any) (string, bool) {
	if data, ok := value.([]byte); ok {
		return unsafe.String(unsafe.SliceData(data), len(data)), true
	}
	text, ok := value.(string)
	return text, ok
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
		owns = compile.IsStored(n)
	}
	return owns
}
