package correct

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
)

// exactJSON parses text on its way into a JSON column. The column's type would round
// integers beyond 2^53, such as most 64-bit ids.
type exactJSON struct {
	sql.Expression
}

func (e exactJSON) Children() []sql.Expression { return []sql.Expression{e.Expression} }

func (exactJSON) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return exactJSON{children[0]}, nil
}

func (e exactJSON) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := e.Expression.Eval(ctx, row)
	switch text := value.(type) {
	case string:
		return codec.ParseJSON(ctx, []byte(text))
	case []byte:
		return codec.ParseJSON(ctx, text)
	}
	return value, err
}

// assignExactJSON changes an assignment in place.
func assignExactJSON(ctx *sql.Context, e sql.Expression) sql.Expression {
	if set, ok := e.(*expression.SetField); ok && types.IsJSON(set.LeftChild.Type(ctx)) {
		if _, done := set.RightChild.(exactJSON); !done {
			set.RightChild = exactJSON{set.RightChild}
		}
	}
	return nil
}

// insertExactJSON changes the projection that makes an INSERT's rows in place.
func insertExactJSON(ctx *sql.Context, insert *plan.InsertInto) {
	source := insert.Source
	for trigger, ok := source.(*plan.TriggerExecutor); ok; trigger, ok = source.(*plan.TriggerExecutor) {
		source = trigger.Left()
	}
	schema := insert.Destination.Schema(ctx)
	if project, ok := source.(*plan.Project); ok && len(project.Projections) == len(schema) {
		for i, col := range schema {
			if _, isField := project.Projections[i].(*expression.GetField); isField && types.IsJSON(col.Type) {
				project.Projections[i] = exactJSON{project.Projections[i]}
			}
		}
	}
}
