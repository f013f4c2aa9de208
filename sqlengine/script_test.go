package sqlengine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDefinitionsInAScript(t *testing.T) {
	// A long script is cut into statements in another way than a short one.
	for _, end := range []string{"", " -- " + strings.Repeat("; ", 1000)} {
		s := client(t)
		s.Exec(`CREATE TABLE t (a INT); CREATE VIEW v AS SELECT a, ';' AS b FROM t /* ; */ ;
			CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.a = NEW.a + 10;
			CREATE PROCEDURE p() INSERT INTO t VALUES (1); CREATE PROCEDURE q() BEGIN CALL p(); CALL p(); END;
			/*!50001 CREATE VIEW w AS SELECT SUM(a) FROM v */; CALL q()` + end)
		require.Equal(t, []string{"11 ; 22", "11 ; 22"}, s.Rows("SELECT * FROM v, w"))
		require.Equal(t, "SET NEW.a = NEW.a + 10", s.Text("SELECT action_statement FROM information_schema.triggers"))
	}
}

func TestLongScriptIsReadOnce(t *testing.T) {
	s := client(t)
	s.Exec("SET @a = 0")
	script := strings.Repeat("SET @a = @a + 1 /*"+strings.Repeat(" ", 1000)+"*/;", 2000)
	before := allocated()
	s.Exec(script)
	require.Less(t, allocated()-before, uint64(200*len(script)))
	require.Equal(t, "2000", s.Text("SELECT @a"))
}

func TestDefinitionsByExecute(t *testing.T) {
	s := client(t)
	s.Exec("CREATE TABLE t (s VARCHAR(5))", "INSERT INTO t VALUES ('a')")
	for i, statement := range []string{" \n CREATE VIEW v AS SELECT s FROM t; ", "ALTER TABLE t CONVERT TO CHARACTER SET utf8mb4 COLLATE utf8mb4_bin"} {
		s.Exec(fmt.Sprintf("CREATE PROCEDURE direct%d() %s", i, statement))
		require.Contains(t, s.Fails(fmt.Sprintf("CALL direct%d()", i)), "in a procedure, unless by PREPARE and EXECUTE")
		s.Exec("SET @text = '"+statement+"'", fmt.Sprintf("CREATE PROCEDURE p%d() BEGIN PREPARE s FROM @text; EXECUTE s; END", i), fmt.Sprintf("CALL p%d()", i))
	}
	require.Equal(t, "a 0", s.Text("SELECT s, s = 'A' FROM v"))
}

func TestLongUnions(t *testing.T) {
	bulky(t)
	s := client(t)
	before := allocated()
	require.Equal(t, "1000 1498500", s.Text("SELECT COUNT(*), SUM(a) FROM ("+listOf(1000, "SELECT # AS a", " UNION ALL ")+") d"))
	require.Less(t, allocated()-before, uint64(1<<30))
	require.Equal(t, []string{"5", "4"}, s.Rows(listOf(40, "SELECT @", " UNION ")+" ORDER BY 1 DESC LIMIT 1, 2"))
	require.Len(t, s.Rows(listOf(40, "SELECT @", " UNION ALL ")+" UNION "+listOf(20, "SELECT 9", " UNION ALL ")), 7+20)
	require.Equal(t, "22", s.Text("WITH RECURSIVE c (i) AS ("+listOf(20, "SELECT #", " UNION ALL ")+
		" UNION ALL SELECT 1 FROM c WHERE i = 0 UNION ALL SELECT 2 FROM c WHERE i = 1) SELECT COUNT(*) FROM c"))
}
