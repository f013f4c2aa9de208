package expr

import (
	"math/rand/v2"
	"testing"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/stretchr/testify/require"
)

func TestLikeAutomatonAgreesWithBacktracking(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(alphabet string, most int) string {
		chars, text := []rune(alphabet), ""
		for range random.IntN(most + 1) {
			text += string(chars[random.IntN(len(chars))])
		}
		return text
	}
	outcomes := map[bool]int{}
	for _, collation := range []sql.CollationID{sql.Collation_utf8mb4_0900_ai_ci, sql.Collation_binary} {
		for range 2000 {
			rules := likeRules{unitOf(collation), collatorOf(collation), []rune{'\\', '%', '_', noEscape}[random.IntN(4)]}
			pattern := draw(`aAá%%%_\`, 5)
			automaton := rules.compile(pattern)
			for _, text := range []string{draw(`aAá%_\`, 4), draw("aab", 80), draw("a", 80) + "á"} {
				if matches, known := automaton.match(text); known {
					require.Equal(t, rules.match(nil, text, pattern), matches, "%q LIKE %q ESCAPE %q", text, pattern, rules.escape)
					outcomes[matches]++
				}
			}
		}
	}
	require.Greater(t, min(outcomes[true], outcomes[false]), 500)
}

func TestLikePrefix(t *testing.T) {
	for pattern, want := range map[string]struct {
		prefix string
		whole  bool
	}{
		"": {"", true}, "%a": {"", false}, "éb_c%": {"éb", false}, `a\%\_%`: {"a%_", false}, `a\`: {`a\`, true}, "\xff%": {"\xff", false},
	} {
		prefix, whole := LikePrefix(pattern, '\\')
		require.Equal(t, want.prefix, prefix, pattern)
		require.Equal(t, want.whole, whole, pattern)
	}
}
