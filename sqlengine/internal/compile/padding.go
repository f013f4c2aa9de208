package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/codec"
)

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
