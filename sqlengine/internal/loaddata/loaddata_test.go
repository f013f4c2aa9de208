package loaddata_test

import (
	"context"
	"database/sql"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

const (
	twoTexts = "a VARCHAR(20), b VARCHAR(20)"
	asCSV    = `FIELDS TERMINATED BY ',' OPTIONALLY ENCLOSED BY '"'`
)

// want has the rows, and then the numbers of the warnings in order of size.
var loads = map[string]struct{ columns, clauses, file, want string }{
	"defaults":           {twoTexts, "", "a\\tb\t\\N\nNULL\t\\\\\\\nc\n", `"a\tb" NULL; "NULL" "\\\nc"`},
	"quotes":             {twoTexts, asCSV, "\"a \"\"b\"\"\",\"x,\ny\"\n\"NULL\",NULL\n", `"a \"b\"" "x,\ny"; "NULL" NULL`},
	"stray quotes":       {twoTexts, asCSV, "a\"b,\"c\"d\"\n", `"a\"b" "c\"d"`},
	"quote as escape":    {twoTexts, asCSV + ` ESCAPED BY '"'`, "\"a\"\"b\",c\\d\n", `"a\"b" "c\\d"`},
	"escape at the end":  {twoTexts, asCSV + ` ESCAPED BY '"'`, "\"a\",\"b\"", `"a" "\"b\""`},
	"any order, hex":     {twoTexts, `FIELDS ENCLOSED BY 0x27 TERMINATED BY X'2c' LINES TERMINATED BY ';' STARTING BY '>'`, ">'a,b',c;", `"a,b" "c"`},
	"no escape":          {twoTexts, asCSV + ` ESCAPED BY ''`, "\\N,c\\\n", `"\\N" "c\\"`},
	"header and CRLF":    {twoTexts, asCSV + ` LINES TERMINATED BY '\r\n' IGNORE 1 LINES`, "a,b\r\n1,\"2\"\r\n3,4", `"1" "2"; "3" "4"`},
	"ignore rows":        {twoTexts, asCSV + ` IGNORE 5 ROWS`, "a,b\n", ``},
	"line prefix":        {twoTexts, asCSV + ` LINES STARTING BY 'xx'`, "xx1,2\nskip\nand xx3,4\n", `"1" "2"; "3" "4"`},
	"one terminator":     {twoTexts, `FIELDS TERMINATED BY ',' LINES TERMINATED BY ','`, "1,2,3,4", `"1" "2"; "3" "4"`},
	"trailing delimiter": {twoTexts, asCSV, "1,2,\n", `"1" "2"`},
	"long row":           {twoTexts, asCSV, "1,2,3\n", `"1" "2" !1262`},
	"short row":          {"a INT, b INT, c INT DEFAULT 7, d INT NOT NULL", "", "1\n", `"1" NULL "0" "0" !1261 !1261 !1261`},
	"column list":        {"a INT DEFAULT 7, b INT, c INT", "(c, @x, b)", "1\t2\t3\n", `"7" "3" "1"`},
	"set":                {"a INT, b VARCHAR(9), c INT", "(a, @x) SET b = UPPER(@x), c = a + 1", "1\tx\n2\t\\N\n", `"1" "X" "2"; "2" NULL "3"`},
	"set and long row":   {"a INT, b INT, c INT", "(a) SET b = 5", "1\t2\n", `"1" "5" NULL !1262`},
	"set from variables": {"a DATE, b INT, c INT DEFAULT 3", "(@a, @b) SET a = STR_TO_DATE(@a, '%d/%m/%Y'), b = NULLIF(@b, '')", "31/01/2024\t\n01/02/2024\t5\n", `"2024-01-31" NULL "3"; "2024-02-01" "5" "3"`},
	"auto increment":     {"a INT AUTO_INCREMENT PRIMARY KEY, b INT", "", "\\N\t1\n0\t2\n9\t3\n", `"1" "1"; "2" "2"; "9" "3"`},
	"duplicates":         {"a INT PRIMARY KEY, b INT", "", "1\t1\n1\t2\n", `"1" "1" !1062`},
	"null for not null":  {"a INT NOT NULL, b VARCHAR(3) NOT NULL", "", "\\N\t\\N\n", `"0" "" !1263 !1263`},
	"bad numbers":        {"a INT, b INT, c TINYINT, d DECIMAL(4,1), e INT UNSIGNED", "", "\t12x\t300\t-12345\t-1\n", `"0" "12" "127" "-999.9" "0" !1264 !1264 !1264 !1265 !1366`},
	"good numbers":       {"a INT, b INT, c BIGINT, d DOUBLE, e BIGINT UNSIGNED", "", " 7\t2.5\t9007199254740993\t1e-2\t18446744073709551615\n", `"7" "3" "9007199254740993" "0.01" "18446744073709551615"`},
	"long text":          {"a VARCHAR(2), b VARBINARY(2)", "", "äöü\tabc\n", `"äö" "ab" !1265 !1265`},
	"latin1":             {"a VARCHAR(9), b VARBINARY(9)", "CHARACTER SET latin1", "caf\xe9\x80\t\xe9\n", `"café€" "\xe9"`},
	"enum and time":      {"a ENUM('x', 'y'), b DATETIME, c DATE", "", "y\t2024-01-02 03:04:05\t2024-01-02\n", `"y" "2024-01-02 03:04:05" "2024-01-02"`},
	"generated":          {"a INT, b INT AS (a * 2) STORED, c INT", "(a, c)", "2\t3\n", `"2" "4" "3"`},
}

func loadInto(t *testing.T, s *testdb.Session, columns, clauses, file string) string {
	s.Exec("DROP TABLE IF EXISTS t", "CREATE TABLE t ("+columns+")")
	return load(t, s, clauses, file)
}

func load(t *testing.T, s *testdb.Session, clauses, file string) string {
	mysql.RegisterReaderHandler("file", func() io.Reader { return strings.NewReader(file) })
	s.Exec("DELETE FROM t", "LOAD DATA LOCAL INFILE 'Reader::file' INTO TABLE t "+clauses)
	warnings, err := s.Query(t.Context(), "SHOW WARNINGS")
	require.NoError(t, err)
	rows, err := s.QueryContext(t.Context(), "SELECT * FROM t")
	require.NoError(t, err)
	names, err := rows.Columns()
	require.NoError(t, err)
	var lines []string
	for rows.Next() {
		values, targets, texts := make([]sql.NullString, len(names)), make([]any, len(names)), make([]string, len(names))
		for i := range values {
			targets[i] = &values[i]
		}
		require.NoError(t, rows.Scan(targets...))
		for i, value := range values {
			if texts[i] = "NULL"; value.Valid {
				texts[i] = fmt.Sprintf("%q", value.String)
			}
		}
		lines = append(lines, strings.Join(texts, " "))
	}
	require.NoError(t, rows.Err())
	result := strings.Join(lines, "; ")
	slices.SortFunc(warnings, func(a, b []string) int { return strings.Compare(a[1], b[1]) })
	for _, warning := range warnings {
		result += " !" + warning[1]
	}
	return result
}

func loadingSession(t *testing.T, engine *sqlengine.Engine) *testdb.Session {
	s := testdb.Connect(t, engine)
	s.Exec("SET GLOBAL local_infile = 1")
	t.Cleanup(func() {
		_, err := s.ExecContext(context.Background(), "SET GLOBAL local_infile = 0")
		require.NoError(t, err)
	})
	return s
}

func checkLoads(t *testing.T, s *testdb.Session) {
	for name, c := range loads {
		assert.Equal(t, c.want, loadInto(t, s, c.columns, c.clauses, c.file), name)
	}
	s.Exec("DROP TABLE t", "CREATE TABLE t (a INT)", "CREATE TABLE log (a INT)",
		"CREATE TRIGGER raises BEFORE INSERT ON t FOR EACH ROW SET NEW.a = NEW.a + 100",
		"CREATE TRIGGER notes AFTER INSERT ON t FOR EACH ROW INSERT INTO log VALUES (NEW.a)")
	assert.Equal(t, `"101"; "102"`, load(t, s, "", "1\n2\n"))
	assert.Equal(t, "101\n102", s.Text("SELECT a FROM log"))
}

func TestLoadData(t *testing.T) {
	s := loadingSession(t, testdb.Open(t, sqlengine.Config{}))
	checkLoads(t, s)
	require.Equal(t, `"2" "4"`, loadInto(t, s, "a INT, b INT AS (a * 2) STORED", "", "2\t99\n"))
	require.Contains(t, s.Fails("LOAD DATA LOCAL INFILE 'Reader::file' INTO TABLE t CHARACTER SET utf16"), "tqdb import")
	s.Exec("CREATE TABLE größe (a INT, b INT)", "LOAD DATA LOW_PRIORITY LOCAL INFILE 'Reader::file' INTO TABLE größe")
	require.Equal(t, "2 99", s.Text("SELECT * FROM größe"))
	require.Contains(t, s.Fails("LOAD DATA LOCAL INFILE 'Reader::file' INTO TABLE t FIELDS TERMINATED BY ''"), "SUBSTRING")
}

func TestLoadDataChecksGeometry(t *testing.T) {
	line := func(points string) string {
		return "\x00\x00\x00\x00\x01\x02\x00\x00\x00" + points + strings.Repeat("\x00", 32)
	}
	engine := testdb.Open(t, sqlengine.Config{})
	s := loadingSession(t, engine)
	loadInto(t, s, "g GEOMETRY", "", line("\x02\x00\x00\x00"))
	mysql.RegisterReaderHandler("damaged", func() io.Reader { return strings.NewReader(line("\xff\xff\xff\xff")) })
	// The driver closes a connection on which a local file has failed.
	require.Contains(t, testdb.Connect(t, engine).Fails("LOAD DATA LOCAL INFILE 'Reader::damaged' INTO TABLE t"), "Error 1416")
	require.Equal(t, "LINESTRING(0 0,0 0)", s.Text("SELECT ST_AsText(g) FROM t"))
}

func TestLoadDataAgainstMySQL(t *testing.T) {
	oracle, s := testdb.MySQL(t, "--local-infile").Dial(t, "root"), loadingSession(t, testdb.Open(t, sqlengine.Config{}))
	checkLoads(t, oracle)

	loadInto(t, oracle, "a TEXT, b TEXT", "", "")
	loadInto(t, s, "a TEXT, b TEXT", "", "")
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	for range 2000 {
		var file string
		for range 1 + random.IntN(20) {
			file += pick("a", "é", "N", "NULL", ",", ",", ",;", `"`, `"`, `\`, "\n", "\n", "\r\n", ">")
		}
		clauses := "FIELDS TERMINATED BY " + pick("','", "',;'") + pick("", ` ENCLOSED BY '"'`, ` ENCLOSED BY '"'`) +
			pick("", "", ` ESCAPED BY ''`, ` ESCAPED BY '"'`) + pick("", "", ` LINES TERMINATED BY '\r\n'`, " LINES STARTING BY '>'") + pick("", "", " IGNORE 1 LINES")
		assert.Equal(t, load(t, oracle, clauses, file), load(t, s, clauses, file), "%q %s", file, clauses)
	}
}

func TestLoadDataIsStrictWithoutLocal(t *testing.T) {
	dir := t.TempDir()
	s := testdb.Connect(t, testdb.Open(t, sqlengine.Config{SecureFilePriv: dir}))
	s.Exec("CREATE TABLE t (a INT PRIMARY KEY, b VARCHAR(2) NOT NULL, c DATE)")
	path := filepath.Join(dir, "file")
	for second, number := range map[string]string{
		"2\tb": "1261", "2\tb\t\\N\tx": "1262", "2\t\\N\t\\N": "1263", "9999999999\tb\t\\N": "1264", "2x\tb\t\\N": "1265",
		"2\tb\tnever": "1292", "\tb\t\\N": "1366", "2\t\xe9\t\\N": "1366", "2\tlong\t\\N": "1406", "1\tb\t\\N": "1062",
	} {
		require.NoError(t, os.WriteFile(path, []byte("1\ta\t\\N\n"+second+"\n"), 0o600))
		require.Contains(t, s.Fails("LOAD DATA INFILE '"+path+"' INTO TABLE t"), "Error "+number, second)
		require.Empty(t, s.Rows("SELECT * FROM t"))
	}
	require.NoError(t, os.WriteFile(path, []byte("1\ta\t\\N\n1\tb\t2024-01-02\n"), 0o600))
	s.Exec("LOAD DATA INFILE '" + path + "' REPLACE INTO TABLE t")
	require.Equal(t, "1 b 2024-01-02", s.Text("SELECT * FROM t"))
}

func TestLoadDataRunsAgainOnTheSameFile(t *testing.T) {
	engine := testdb.Open(t, sqlengine.Config{})
	s, other := loadingSession(t, engine), testdb.Connect(t, engine)
	s.Exec("CREATE TABLE t (a INT PRIMARY KEY, b INT)")
	requests := 0
	mysql.RegisterReaderHandler("racing", func() io.Reader {
		// This row is newer than the snapshot of the statement that is asking.
		requests++
		other.Exec("REPLACE INTO t VALUES (2, 0)")
		return strings.NewReader("1\t1\n2\t2\n3\t3\n")
	})
	s.Exec("LOAD DATA LOCAL INFILE 'Reader::racing' INTO TABLE t")
	require.Equal(t, []string{"1 1", "2 0", "3 3"}, s.Rows("SELECT * FROM t"))
	require.Equal(t, 1, requests)
}
