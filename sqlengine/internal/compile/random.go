package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// seededRandom is RAND with a seed. The stock one starts again at each row, and has another sequence than MySQL's.
type seededRandom struct {
	expression.UnaryExpressionStub
	// sequence is shared by the copies of a call, and is nil until the first row. A seed that varies starts it again.
	sequence **expr.Random
}

func newRandom(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	if len(args) != 1 {
		return stockFunctions["rand"].NewInstance(ctx, args)
	}
	seed := sqlexpr.Integer.Convert(ctx, args[0])
	return &seededRandom{expression.UnaryExpressionStub{Child: seed}, new(*expr.Random)}, nil
}

func (r *seededRandom) String() string             { return "rand(" + r.Child.String() + ")" }
func (*seededRandom) FunctionName() string         { return "rand" }
func (*seededRandom) Description() string          { return "returns the next number of a seeded sequence." }
func (*seededRandom) Type(*sql.Context) sql.Type   { return types.Float64 }
func (*seededRandom) IsNullable(*sql.Context) bool { return false }
func (*seededRandom) IsNonDeterministic() bool     { return true }

func (r *seededRandom) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return &seededRandom{expression.UnaryExpressionStub{Child: children[0]}, r.sequence}, nil
}

func (r *seededRandom) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	if *r.sequence == nil || !sqlexpr.IsConstant(r.Child) {
		value, err := r.Child.Eval(ctx, row)
		if err != nil {
			return nil, err
		}
		seed, _ := value.(int64) // NULL counts as 0.
		*r.sequence = expr.NewRandom(seed)
	}
	return (*r.sequence).Next(), nil
}
