package compile_test

import (
	"fmt"
	"strings"
	"testing"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

var setUp = []string{
	"CREATE TABLE w (id INT PRIMARY KEY, s VARCHAR(8) COLLATE utf8mb4_0900_ai_ci)",
	"INSERT INTO w VALUES (1, 'x'), (2, 'X'), (3, 'é'), (4, 'e'), (5, NULL)",
	"CREATE TABLE u (id INT PRIMARY KEY, s VARCHAR(12) COLLATE utf8mb4_0900_ai_ci)",
	"INSERT INTO u VALUES (1, 'X'), (2, 'E')",
	"CREATE TABLE n (a INT, b INT, d DECIMAL(4,1), KEY (b, a))",
	"INSERT INTO n VALUES (2, 3, 1.5), (NULL, 1, 2), (0, 1, NULL), (1, 1, 0.5), (4, NULL, 3)",
}

// Each fault is some statements, and the one value that the last must give.
var faults = map[string]struct {
	statements string
	want       string
}{
	"distinct":         {"SELECT COUNT(*) FROM (SELECT DISTINCT s FROM w) d", "3"},
	"union":            {"SELECT COUNT(*) FROM (SELECT s FROM w UNION SELECT s FROM u) d", "3"},
	"intersect":        {"SELECT COUNT(*) FROM (SELECT s FROM w INTERSECT SELECT s FROM u) d", "2"},
	"except all":       {"SELECT COUNT(*) FROM (SELECT s FROM w EXCEPT ALL SELECT s FROM u) d", "3"},
	"count distinct":   {"SELECT COUNT(DISTINCT s) FROM w", "2"},
	"count separator":  {"SELECT COUNT(DISTINCT x, y) FROM (SELECT 'a,' x, 'b' y UNION ALL SELECT 'a', ',b') d", "2"},
	"in text":          {"SELECT COUNT(*) FROM w WHERE s IN ('x', 'q')", "2"},
	"in fraction":      {"SELECT COUNT(*) FROM w WHERE id + 0 IN (0, 1.5)", "0"},
	"null-safe":        {"SELECT COUNT(*) FROM w WHERE s <=> 'E'", "2"},
	"hash join":        {"SELECT /*+ HASH_JOIN(w, u) */ COUNT(*) FROM w JOIN u ON w.s = u.s", "4"},
	"lookup join":      {"SELECT /*+ JOIN_ORDER(n, w) LOOKUP_JOIN(n, w) */ COUNT(*) FROM n JOIN w ON n.d = w.id", "2"},
	"cross join":       {"SELECT COUNT(*) FROM u x CROSS JOIN u y JOIN w ON w.id = y.id WHERE w.s IS NULL OR y.id <= x.id", "3"},
	"null-safe lookup": {"SELECT /*+ JOIN_ORDER(x, y) LOOKUP_JOIN(x, y) */ COUNT(*) FROM n x JOIN n y ON x.d <=> y.d AND x.b = y.b", "4"},
	"reorder": {`SELECT /*+ JOIN_ORDER(y, z, x, v) */ COUNT(*) FROM n v JOIN n x ON x.b = v.b JOIN n y ON v.a = y.a AND x.a = y.a
		JOIN n z ON x.b > z.a AND z.a = y.a`, "2"},
	"having":           {"SELECT w.id FROM w JOIN u ON w.id = u.id GROUP BY w.id HAVING COUNT(DISTINCT u.id, u.s) = 1 AND w.id = 2", "2"},
	"having variable":  {"SET @k = 2; SELECT b FROM n GROUP BY b HAVING COUNT(*) > @k", "1"},
	"update":           {"UPDATE w SET s = 'E' WHERE id = 4; SELECT s FROM w WHERE id = 4", "E"},
	"update join":      {"UPDATE w a JOIN u ON a.id = u.id SET a.s = u.s WHERE u.id = 1; SELECT s FROM w WHERE id = 1", "X"},
	"on duplicate key": {"INSERT INTO w VALUES (1, 'X') ON DUPLICATE KEY UPDATE s = VALUES(s); SELECT ROW_COUNT()", "2"},
}

func stockAnswer(t *testing.T, statements []string) (answer string) {
	provider := memory.NewDBProvider(memory.NewDatabase("test"))
	ctx := sql.NewContext(t.Context(), sql.WithSession(memory.NewSession(sql.NewBaseSession(), provider)))
	ctx.SetCurrentDatabase("test")
	engine := gms.NewDefault(provider)
	for i, statement := range append(setUp, statements...) {
		_, iter, _, err := engine.Query(ctx, statement)
		var rows []sql.Row
		if err == nil {
			rows, err = sql.RowIterToRows(ctx, iter)
		}
		if i < len(setUp) {
			require.NoError(t, err)
		}
		if err != nil {
			return err.Error()
		}
		answer = strings.Trim(fmt.Sprint(rows), "[]")
	}
	return answer
}

func TestEachFaultIsCorrectedAndStillUpstream(t *testing.T) {
	for name, fault := range faults {
		t.Run(name, func(t *testing.T) {
			statements := strings.Split(fault.statements, "; ")
			last := len(statements) - 1
			s := testdb.New(t)
			s.Exec(setUp...)
			s.Exec("SET tqdb_threshold = OFF")
			s.Exec(statements[:last]...)
			require.Equal(t, fault.want, s.Text(statements[last]))
			require.NotEqual(t, fault.want, stockAnswer(t, statements), "go-mysql-server no longer has this fault")
		})
	}
}
