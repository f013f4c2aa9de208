package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
)

// hidePaddedRanges keeps range heap joins away from text whose collation pads. Their heap ignores PAD SPACE.
func hidePaddedRanges(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	if !is.A[*plan.JoinNode](n) && !is.A[*plan.Filter](n) {
		return n, transform.SameTree, nil
	}
	return transform.OneNodeExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		switch e.(type) {
		case *expression.LessThan, *expression.LessThanOrEqual, *expression.GreaterThan, *expression.GreaterThanOrEqual:
			left, right := e.Children()[0], e.Children()[1]
			_, leftPads := codec.Padded(left.Type(ctx))
			_, rightPads := codec.Padded(right.Type(ctx))
			if (leftPads || rightPads) && len(query.Fields(left)) > 0 && len(query.Fields(right)) > 0 {
				return opaque{e}, transform.NewTree, nil
			}
		}
		return e, transform.SameTree, nil
	})
}

// padSelfReferences lets a new row be its own parent though the two values differ in trailing spaces.
// The stock editor compares them by their type, which ignores PAD SPACE.
func padSelfReferences(stock rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		n, same, err := stock(ctx, root)
		if same || err != nil {
			return n, same, err
		}
		transform.Inspect(n, func(n sql.Node) bool {
			if handler, ok := n.(*plan.ForeignKeyHandler); ok {
				for _, reference := range handler.Editor.References {
					if reference.ForeignKey.IsSelfReferential() {
						reference.RowMapper.SourceSch = paddedSchema(reference.RowMapper.SourceSch)
					}
				}
			}
			return true
		})
		return n, same, nil
	}
}

func paddedSchema(schema sql.Schema) sql.Schema {
	schema = schema.Copy()
	for _, col := range schema {
		col.Type, _ = codec.Padded(col.Type)
	}
	return schema
}
