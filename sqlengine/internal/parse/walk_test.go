package parse

import (
	"reflect"
	"strings"
	"testing"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
	"github.com/stretchr/testify/require"
)

// everyClause has the number 7 in each place that takes an expression.
var everyClause = []string{
	`WITH c AS (SELECT 7) SELECT -(7 + 7), NOT 7 IS NULL, CASE 7 WHEN 7 THEN 7 ELSE 7 END, CAST(7 AS CHAR), TRIM(7 FROM 7), GROUP_CONCAT(7 ORDER BY 7),
		SUM(7) OVER (PARTITION BY 7 ORDER BY 7 ROWS 7 PRECEDING) FROM t AS OF 7 JOIN (SELECT 7) d ON 7 XOR 7, JSON_TABLE(7, '$' COLUMNS (a INT PATH '$')) j
		WHERE 7 IN (7, 7) AND 7 BETWEEN 7 AND 7 OR EXISTS (SELECT 7) GROUP BY 7 HAVING 7 LIKE 7 ESCAPE 7 WINDOW w AS (ORDER BY 7) ORDER BY 7 LIMIT 7, 7`,
	"WITH c AS (SELECT 7) SELECT 7 UNION (SELECT 7) ORDER BY 7 LIMIT 7",
	"INSERT INTO t VALUES (7), (7) ON DUPLICATE KEY UPDATE a = 7 RETURNING 7",
	"EXPLAIN WITH c AS (SELECT 7) UPDATE t SET a = 7 WHERE 7 ORDER BY 7 LIMIT 7",
	"WITH c AS (SELECT 7) DELETE FROM t WHERE 7 ORDER BY 7 LIMIT 7",
	"CREATE TABLE t (a INT DEFAULT (7), b INT AS (7), KEY ((7)), CHECK (7))",
	"ALTER TABLE t ALTER a SET DEFAULT (7), ADD CHECK (7)",
	"CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW BEGIN DECLARE a INT DEFAULT 7; IF 7 THEN CALL p(7); ELSE SET @a = 7; END IF; END",
	"LOAD DATA INFILE 'f' INTO TABLE t (a) SET b = 7",
	"SHOW TABLES WHERE 7",
}

func countLiterals(root ast.SQLNode, text string) (n int) {
	Visit(root, func(node ast.SQLNode) {
		if literal, ok := node.(*ast.SQLVal); ok && string(literal.Val) == text {
			n++
		}
	})
	return n
}

func TestEveryClauseIsWalkedAndRewritten(t *testing.T) {
	for _, text := range everyClause {
		tree, want := mustParse(t, text).Tree, strings.Count(text, "7")
		require.Equal(t, want, countLiterals(tree, "7"), text)
		Rewrite(tree, func(e ast.Expr) ast.Expr {
			if literal, ok := e.(*ast.SQLVal); ok && string(literal.Val) == "7" {
				return ast.NewIntVal([]byte("8"))
			}
			return e
		})
		require.Equal(t, want, countLiterals(tree, "8"), text)
	}
}

// This fails if vitess gives one of the nodes whose children are listed by hand another child.
func TestListedChildrenAreThoseThatReflectionFinds(t *testing.T) {
	for _, text := range everyClause {
		Visit(mustParse(t, text).Tree, func(parent ast.SQLNode) {
			var listed, found []ast.SQLNode
			gathering := func(nodes *[]ast.SQLNode) *walker {
				return &walker{visit: func(node ast.SQLNode) bool { *nodes = append(*nodes, node); return false }}
			}
			gathering(&listed).children(parent)
			gathering(&found).parts(reflect.Indirect(reflect.ValueOf(parent)))
			require.ElementsMatch(t, found, listed, "%T", parent)
		})
	}
}

func TestSharedSubtreeIsRewrittenOnce(t *testing.T) {
	const depth = 40
	var shared ast.Expr = ast.NewIntVal([]byte("1"))
	for range depth {
		shared = &ast.AndExpr{Left: shared, Right: shared}
	}
	item := &ast.AliasedExpr{Expr: shared}
	calls := 0
	Rewrite(ast.SelectExprs{item, item}, func(e ast.Expr) ast.Expr {
		if _, ok := e.(*ast.AndExpr); !ok {
			return e
		}
		calls++
		return ast.ValTuple{e}
	})
	require.Equal(t, depth, calls)
	require.Same(t, shared, item.Expr.(ast.ValTuple)[0])
}
