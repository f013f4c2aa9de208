package operators

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"
	"github.com/stretchr/testify/require"
)

func TestLikeMatcherAgreesWithTheStockOne(t *testing.T) {
	ctx, rng := sql.NewEmptyContext(), rand.New(rand.NewPCG(1, 2))
	text := func(parts ...string) (s string) {
		for range rng.IntN(6) {
			s += parts[rng.IntN(len(parts))]
		}
		return s
	}
	matches := 0
	for _, collation := range []sql.CollationID{sql.Collation_utf8mb4_0900_ai_ci, sql.Collation_utf8mb4_bin} {
		field := expression.NewGetField(0, types.MustCreateString(sqltypes.VarChar, 9, collation), "s", false)
		for range 300 {
			pattern := text("a", "A", "1", "2", "%", "%", "_", `\%`, `\_`)
			like := expression.NewLike(field, expression.NewLiteral(pattern, types.LongText), nil)
			quick := newLikeMatcher(ctx, like)
			for range 30 {
				value := text("a", "A", "1", "2", "%", "_")
				want, err := like.Eval(ctx, sql.Row{value})
				require.NoError(t, err)
				require.Equal(t, verdictOf(ctx, want), quick.verdict(value), "%q LIKE %q in %s", value, pattern, collation)
				matches += int(truth(want == true))
			}
		}
	}
	require.Greater(t, matches, 1000)
}

func TestLikeMatcherStandsAside(t *testing.T) {
	weigh := sql.Collation_utf8mb4_0900_ai_ci.Sorter()
	for _, value := range []any{nil, "é", "éaa", "aéa", "aaé"} {
		require.Equal(t, unknown, compileLike("%e%", '\\', weigh).verdict(value), value)
	}
	longest := strings.Repeat("a", 63)
	m := compileLike("%"+longest+"%", '\\', weigh)
	require.Equal(t, []verdict{isFalse, holds, holds}, []verdict{m.verdict(longest[1:]), m.verdict(longest), m.verdict("b" + longest + "b")})
	require.Nil(t, compileLike(longest+"_", '\\', weigh))
}
