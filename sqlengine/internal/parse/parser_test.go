package parse

import (
	"context"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
	"github.com/stretchr/testify/require"
)

var plain = &Parser{Admit: func(context.Context, Size) error { return nil }}

func mustParse(t *testing.T, text string) Statement {
	t.Helper()
	stmt, _, err := plain.ParseStatement(t.Context(), text, false, ast.ParserOptions{})
	require.NoError(t, err, text)
	return stmt
}

func TestClauses(t *testing.T) {
	limited := Clauses{HasMaxExecutionTime: true, MaxExecutionTime: 5 * time.Millisecond}
	for text, want := range map[string]Clauses{
		"START TRANSACTION /*!40100 WITH CONSISTENT SNAPSHOT */":              {ConsistentSnapshot: true},
		"START TRANSACTION READ ONLY, WITH CONSISTENT SNAPSHOT":               {ConsistentSnapshot: true},
		"start transaction with consistent snapshot, read write":              {ConsistentSnapshot: true},
		"START TRANSACTION /* CONSISTENT SNAPSHOT */":                         {},
		"/* COMMIT */ COMMIT WORK AND /**/ CHAIN":                             {Chain: true},
		"ROLLBACK AND NO CHAIN RELEASE":                                       {Release: true},
		"COMMIT NO RELEASE":                                                   {},
		"CREATE PROCEDURE p() BEGIN SELECT 1; COMMIT AND CHAIN; END":          {},
		"ALTER TABLE t CONVERT TO CHARACTER SET latin1":                       {ConvertsCharset: true},
		"ALTER TABLE t CHARSET = latin1, COMMENT 'CONVERT TO CHAR'":           {},
		"SELECT /*+ BKA(t) MAX_EXECUTION_TIME(5) */ 1 UNION SELECT 2":         limited,
		"WITH c AS (SELECT 1) SELECT /*+ max_execution_time( 5 ) */ * FROM c": limited,
		"SELECT /*+ MAX_EXECUTION_TIME(0) */ 1":                               {HasMaxExecutionTime: true},
		"SELECT (SELECT /*+ MAX_EXECUTION_TIME(5) */ 1)":                      {},
		"SELECT /* MAX_EXECUTION_TIME(5) */ 1":                                {},
	} {
		stmt := mustParse(t, text)
		require.Equal(t, want, stmt.Clauses, text)
		require.Equal(t, want, mustParse(t, stmt.Text).Clauses, text)
	}
}

func TestSyntaxWithoutANodeBecomesACall(t *testing.T) {
	for text, want := range map[string]string{
		"DATE 'x'":                     "date literal",
		`time"100:00"`:                 "time literal",
		"TIMESTAMP /**/ '2020-1-1T01'": "timestamp literal",
		"INTERVAL((1), 2, 3)":          "interval",
	} {
		item := mustParse(t, "SELECT "+text).Tree.(*ast.Select).SelectExprs[0].(*ast.AliasedExpr)
		require.Equal(t, want, item.Expr.(*ast.FuncExpr).Name.String())
		require.Equal(t, text, item.InputExpression)
	}
}

func TestScriptIsCutIntoSources(t *testing.T) {
	want := []string{"SELECT ';' FOR SHARE", "CREATE PROCEDURE p() BEGIN SELECT 1 AS off; DO 1; END", "SET PASSWORD = ';'", "DO N'a'"}
	var got []string
	for rest := strings.Join(want, " ;; "); rest != ""; {
		stmt, after, err := plain.ParseStatement(t.Context(), rest, true, ast.ParserOptions{})
		require.NoError(t, err)
		got, rest = append(got, stmt.Text), after
	}
	require.Equal(t, want, got)
}

func TestBodyIsFoundInTheSource(t *testing.T) {
	const body = `SELECT é, 1 AS off, DATE '2020-01-01' FROM t WHERE a LIKE '\%' AND a > ALL (SELECT 1)`
	stmt := mustParse(t, "/*!50001 ALTER ALGORITHM = MERGE DEFINER = CURRENT_USER() VIEW vé AS "+body+" */;")
	ddl := stmt.Tree.(*ast.DDL)
	require.Equal(t, "CREATE OR REPLACE ALGORITHM = MERGE   VIEW vé AS "+body, stmt.Text)
	require.Equal(t, body, stmt.Text[ddl.SubStatementPositionStart:ddl.SubStatementPositionEnd])
}

func TestStoredRespellingsStillParse(t *testing.T) {
	query := mustParse(t, "SELECT a > `all of`( (SELECT 1)) FROM t WHERE a LIKE '\\\\%' FOR UPDATE OF `for share`, t NOWAIT").Tree.(*ast.Select)
	require.Equal(t, LockOptions{Shared: true, NoWait: true}, OptionsOf(query.Lock))
	require.Len(t, query.Lock.Tables, 1)
	require.Equal(t, `\%`, string(query.Where.Expr.(*ast.ComparisonExpr).Right.(*ast.SQLVal).Val))
}

func TestOnlyTokensNameAMissingFeature(t *testing.T) {
	for text, unsupported := range map[string]bool{
		"CREATE DEFINER = 'a'@'b' FUNCTION f() RETURNS": true,
		"SELECT 'WITH ROLLUP' FROM":                     false,
	} {
		_, err := plain.ParseSimple(text)
		require.Error(t, err)
		require.Equal(t, unsupported, sql.ErrUnsupportedFeature.Is(err), text)
	}
}

func TestAnySequenceOfTokensIsParsedOrRefused(t *testing.T) {
	starts := strings.Split("SELECT,SELECT,CREATE TABLE t,ALTER TABLE t,CREATE INDEX,LOAD DATA,DELETE FROM,SET PASSWORD,ALTER USER,SET DEFAULT ROLE,START,CREATE VIEW v AS SELECT,", ",")
	words := strings.Fields(`( ( ( ) ) ) , , ; . = - 1 4 a é off 'a' '\%' ' " /*! /* */ SELECT FROM FOR SHARE OF INDEX JOIN AS WITH ADD ALL
		EXISTS INTERVAL SUBSTRING CAST FLOAT CHARSET YEAR BLOB DATE N LOCK NONE FIELDS TERMINATED BY x 0x1 CURRENT_USER TO TRANSACTION NOT`)
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		text := starts[random.IntN(len(starts))] + " "
		for range random.IntN(10) {
			text += words[random.IntN(len(words))] + " "[random.IntN(4)/3:]
		}
		require.NotPanics(t, func() { _, _, _ = plain.ParseStatement(t.Context(), text, random.IntN(2) == 0, ast.ParserOptions{}) }, text)
	}
}

func TestLiteralDefaultsSkipTheGrammar(t *testing.T) {
	for _, value := range []string{"0", "007", "999999999999999999", "''", "'a'", `'é "b" ; -- /* c'`} {
		want := mustParse(t, "SELECT "+value).Tree.(*ast.Select).SelectExprs[0].(*ast.AliasedExpr).Expr
		require.Equal(t, ast.String(want), ast.String(selectOfLiteral("SELECT "+value).SelectExprs), value)
	}
	for _, value := range []string{"", "'", "-1", "1.5", "1 + 1", "0x1", "9999999999999999999", "'a''b'", `'a\'`, `'a\nb'`, "'a' 'b'", "'a' = 'b'", "'a' COLLATE c", "_binary'a'", "('a')"} {
		require.Nil(t, selectOfLiteral("SELECT "+value), value)
	}
}
