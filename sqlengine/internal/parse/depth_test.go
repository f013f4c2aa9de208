package parse

import (
	"strings"
	"testing"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
	"github.com/stretchr/testify/require"
)

func TestDepth(t *testing.T) {
	many := func(s string) string { return strings.Repeat(s, 2*MaxDepth) }
	some := func(s string) string { return strings.Repeat(s, MaxDepth/3) }
	for name, text := range map[string]string{
		"sum":         "SELECT 1" + many("+1"),
		"signs":       "SELECT " + many("~") + "1",
		"not":         "SELECT " + many("NOT ") + "1",
		"for":         "SELECT " + many("for\n"),
		"calls":       "SELECT " + many("f(1,") + "1" + many(")"),
		"cases":       "SELECT " + many("CASE WHEN 1 THEN ") + "1" + many(" END"),
		"case chains": "SELECT 1" + strings.Repeat(some("+1")+"+CASE WHEN 1 THEN 1 END", 4),
		"closed":      "SELECT ((((1" + strings.Repeat(some("+1")+")", 4),
		"unions":      "SELECT 1, 2" + many(" UNION SELECT 1, 2"),
		"tables":      "SELECT 1 FROM t" + many(", d.where"),
		"with":        "WITH a AS (SELECT 1)" + strings.Repeat(", a AS (SELECT 1"+some("+1")+" FROM a)", 4) + " SELECT 1",
		"blocks":      "CREATE PROCEDURE p() " + many("BEGIN SELECT 1, 2; "),
		"strings":     "SELECT " + strings.Repeat("'' ", 2*maxSplices),
		"comments":    "SELECT " + strings.Repeat("/*!\x00*/", 2*maxSplices),
	} {
		require.True(t, Measure(text, ast.ParserOptions{}).TooDeep, name)
	}
	for name, text := range map[string]string{
		"disjunction": "SELECT 1 FROM t WHERE a = 0" + some(" OR t.a = 1"),
		"list":        "SELECT 1 FROM t WHERE a IN (0" + many(", -1") + ")",
		"list in ON":  "SELECT 1 FROM t JOIN u ON a IN (0" + many(", 'x'") + ")",
		"rows":        "INSERT INTO t VALUES (1, 2)" + many(", (NULL, NOW() + 1, '')") + " ON DUPLICATE KEY UPDATE a = 1",
		"value table": "SELECT 1 FROM (VALUES ROW(1)" + many(", ROW(1)") + ") t",
		"branches":    "UPDATE t SET a = CASE" + many(" WHEN (id = 1) THEN 'x'") + " END",
		"quoted":      "SELECT '" + many("1+(") + "'",
		"script":      many("BEGIN; SELECT 1 + 1; COMMIT;"),
	} {
		require.False(t, Measure(text, ast.ParserOptions{}).TooDeep, name)
	}
}
