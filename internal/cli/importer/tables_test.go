package importer_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/cli/client"
	"github.com/tqdb/tqdb/internal/cli/importer"
	"github.com/tqdb/tqdb/internal/cli/importer/delimited"
	"github.com/tqdb/tqdb/internal/cli/shell"
)

func TestAddsToRowsAndIndexes(t *testing.T) {
	bothWays(t, func(d destination) {
		d.sql(`CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, full_name VARCHAR(9) NOT NULL, mail VARCHAR(9) UNIQUE, n INT, KEY (n));
			INSERT INTO t VALUES (5, 'old', 'o', 1), (8, 'gone', 'g', 1); DELETE FROM t WHERE id = 8`)
		d.mustLoad("N,Full Name,mail\n2,b,\n1,,\n", options{})
		d.mustLoad("20,c,C,1\n3,d,d,2\n", options{})
		d.mustLoad("e,e,3\n", options{})
		d.sql("INSERT INTO t (full_name) VALUES ('f')")
		require.Equal(d, "id,full_name,mail,n\n3,d,d,2\n5,old,o,1\n9,b,,2\n10,\"\",,1\n20,c,C,1\n21,e,e,3\n22,f,,\n", d.sql("SELECT * FROM t"))
		require.Equal(d, "id\n5\n10\n20\nid\n20\nn\n7\n", d.sql(`SELECT id FROM t WHERE n = 1; SELECT id FROM t WHERE mail = 'c';
			SELECT table_rows n FROM information_schema.tables WHERE table_name = 't'`))
	})
}

func TestAddsToATableWithoutAKey(t *testing.T) {
	bothWays(t, func(d destination) {
		d.mustLoad("a,b\n1,x\n1,x\n", options{})
		d.sql("CREATE INDEX b ON t (b); INSERT INTO t VALUES (2, 'y')")
		d.mustLoad("b,skipped,a\nX,?,3\n", options{Columns: []string{"b", "-", "a"}})
		d.sql("INSERT INTO t VALUES (4, 'x'); DELETE FROM t WHERE a = 1 LIMIT 1")
		require.Equal(d, "a\n1\n3\n4\na\n1\n2\n3\n4\n", d.sql("SELECT a FROM t WHERE b = 'x'; SELECT a FROM t"))
	})
}

func TestEveryKindOfColumn(t *testing.T) {
	bothWays(t, func(d destination) {
		d.sql(`CREATE TABLE t (a TINYINT UNSIGNED, b DECIMAL(5,2), c FLOAT, d TIMESTAMP(1), e TIME, f YEAR, g ENUM('x', 'y'), h SET('p', 'q'),
			i JSON, j BLOB, k CHAR(3), l BIGINT UNSIGNED, m BOOLEAN, n BIT(3))`)
		d.mustLoad(`255,1.5,0.25,1/31/2024 10:00:00.5,01:02:03,2024,y,"p,q","{""n"": 9007199254740993}",z,007,18446744073709551615,true,5.0`, options{})
		require.Equal(d, "a,b,c,d,e,f,g,h,i,j,k,l,m,n\n"+
			`255,1.50,0.25,2024-01-31 10:00:00.5,01:02:03,2024,y,"p,q","{""n"": 9007199254740993}",z,007,18446744073709551615,1,0x05`+"\n", d.sql("SELECT * FROM t"))
	})
}

func TestAFailureImportsNothing(t *testing.T) {
	var good strings.Builder
	for i := 2; i < 500; i++ {
		fmt.Fprintf(&good, "%d,u%d,2024-01-01\n", i, i)
	}
	bothWays(t, func(d destination) {
		d.sql("CREATE TABLE t (id SMALLINT PRIMARY KEY, u VARCHAR(4) UNIQUE, d DATE); INSERT INTO t VALUES (1, 'old', NULL)")
		for last, cause := range map[string]string{
			"1,new,": "Duplicate entry", "500,U7,": "Duplicate entry", "500,OLD,": "Duplicate entry", "40000,new,": "(?i)out of range", "500,longer,": "too (long|large)",
			",new,": "(?i)null", "abc,new,": "not a number.*--null abc", "500.5,new,": "rounded", "500,new,2024-01-01 10:00": "cut short", "500,new,soon": "not a date",
		} {
			_, err := d.load("id,u,d\n"+good.String()+last+"\n", options{})
			require.Error(d, err, last)
			require.Regexp(d, "^file: line 500: .*"+cause+".*; nothing was imported$", err.Error())
		}
		for file, cause := range map[string]string{
			"id,other\n2,x\n": `no column for field 2, "other"`, "u\nx\n": `no field for column "id"`, "2,x\n": "--columns", "2,x,,4\n": "no column for field 4",
		} {
			_, err := d.load(file, options{})
			require.ErrorContains(d, err, cause)
		}
		require.Equal(d, "id,u,d\n1,old,\nid\n", d.sql("SELECT * FROM t; SELECT id FROM t WHERE u = 'u7'"))
	})
}

func TestATablesRulesHold(t *testing.T) {
	bothWays(t, func(d destination) {
		d.sql("CREATE TABLE parent (a INT PRIMARY KEY); INSERT INTO parent VALUES (1)")
		for definition, want := range map[string]string{
			"(a INT, b INT DEFAULT 7)":          "a,b\n1,7\n2,7\n",
			"(a INT, b INT AS (a * 10) STORED)": "a,b\n1,10\n2,20\n",
			"(a INT, b INT); CREATE TRIGGER fill BEFORE INSERT ON t FOR EACH ROW SET NEW.b = -NEW.a": "a,b\n1,-1\n2,-2\n",
			"(a INT CHECK (a < 2))":                          "",
			"(a INT, FOREIGN KEY (a) REFERENCES parent (a))": "",
		} {
			d.sql("CREATE TABLE t " + definition)
			if _, err := d.load("a\n1\n2\n", options{}); want == "" {
				want = "a\n"
				require.ErrorContains(d, err, "line 3: ")
			}
			require.Equal(d, want, d.sql("SELECT * FROM t; DROP TABLE t"), definition)
		}
	})
}

func TestADamagedGeometryIsRefused(t *testing.T) {
	d := destination{t, client.Target{DataDir: t.TempDir()}}
	d.sql("CREATE TABLE t (a INT, g GEOMETRY)")
	// A line that claims two billion points, and has none.
	_, err := d.load("a,g\n"+strings.Repeat("1,\n", 30)+"2,\x00\x00\x00\x00\x01\x02\x00\x00\x00\x7f\x7f\x7f\x7f\n", options{})
	require.ErrorContains(t, err, "line 32: Error 1416")
}

// interrupter cancels an import when its progress bar shows the second reading.
type interrupter struct{ cancel func() }

func (i interrupter) Write(text []byte) (int, error) {
	if strings.Contains(string(text), "importing") {
		i.cancel()
	}
	return len(text), nil
}

func TestAnInterruptLeavesNoTable(t *testing.T) {
	bothWays(t, func(d destination) {
		ctx, cancel := context.WithCancel(d.Context())
		source, err := delimited.Spool("file", strings.NewReader(clean))
		require.NoError(d, err)
		_, err = importer.Import(ctx, source, options{Target: d.target, Table: "t", Progress: interrupter{cancel}})
		require.EqualError(d, err, "interrupted; nothing was imported")
		require.NoError(d, source.Close())
		require.Equal(d, 1, strings.Count(d.sql("SHOW TABLES"), "\n"))
	})
}

func TestCreatesTheDatabase(t *testing.T) {
	bothWays(t, func(d destination) {
		d.target.Database = "new `one`"
		d.mustLoad("a\n1\n", options{})
		require.Equal(d, "a\n1\n", d.sql("SELECT * FROM `new ``one```.t"))
	})
}

func TestNeedsOnlyTheRightsToCreateAndInsert(t *testing.T) {
	root := server(t)
	for i, grant := range []string{"CREATE, INSERT ON test.*", "CREATE, INSERT, DROP ON test.*", "CREATE, INSERT, ALTER ON test.*"} {
		name, user := fmt.Sprint("user", i), root
		root.sql(fmt.Sprintf("CREATE USER %s; GRANT %s TO %[1]s", name, grant))
		user.target.DSN = strings.Replace(root.target.DSN, "root", name, 1)
		user.mustLoad("a\n1\n", options{})
		require.Equal(t, "a\n1\nTables_in_test\n", root.sql("SELECT * FROM t; DROP TABLE t; SHOW TABLES"), grant)
	}
}

func TestWideTable(t *testing.T) {
	bothWays(t, func(d destination) {
		result := d.mustLoad(strings.Repeat("x,", 999)+"1\n", options{})
		require.Len(d, result.Created, 1000)
		require.Equal(d, "c999,c1000\nx,1\n", d.sql("ALTER TABLE t ADD extra INT; SELECT c999, c1000 FROM t"))
	})
}

func BenchmarkEdges(b *testing.B) {
	const rows = 2_000_000
	var file strings.Builder
	for i := range rows {
		fmt.Fprintf(&file, "%d,%d\n", i*7919%1_000_003, i*104729%1_000_033)
	}
	source, err := delimited.Spool("file", strings.NewReader(file.String()))
	require.NoError(b, err)
	for name, setup := range map[string]string{"new": "", "keyed": "CREATE TABLE t (a INT, b INT, PRIMARY KEY (a, b))"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				target := client.Target{DataDir: b.TempDir()}
				require.NoError(b, shell.Script(b.Context(), shell.Options{Target: target, Format: "csv"}, strings.NewReader(setup)))
				_, err := importer.Import(b.Context(), source, options{Target: target, Table: "t"})
				require.NoError(b, err)
			}
			b.ReportMetric(rows*float64(b.N)/b.Elapsed().Seconds(), "rows/s")
		})
	}
	require.NoError(b, source.Close())
}
