package shell

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/tqdb/tqdb/internal/cli/client"
)

func runScript(ctx context.Context, options Options, script string) (out, messages string, err error) {
	var results, notes strings.Builder
	options.Out, options.Messages = &results, &notes
	err = Script(ctx, options, strings.NewReader(script))
	return results.String(), notes.String(), err
}

func inNewDirectory(t *testing.T, format string) Options {
	return Options{Target: client.Target{DataDir: t.TempDir()}, Format: format}
}

func TestSplitting(t *testing.T) {
	const script = "-- a; b\nSELECT ';', \"\\\";\", `;\\` /* ; */; # c;\n/* lead;\n */ SELECT 1--1,\n 'a\n-- b'\\G;;\n" +
		"delimiter //\nBEGIN x; y; END// /*!40101 SET a */ //\nDELIMITER ;\nuse db\nlast -- no delimiter"
	split := newSplitter()
	var got []statement
	for line := range strings.Lines(script) {
		got = append(got, split.add(line)...)
	}
	require.Equal(t, []statement{
		{"SELECT ';', \"\\\";\", `;\\` /* ; */", 2, false},
		{"SELECT 1--1,\n 'a\n-- b'", 4, true},
		{"BEGIN x; y; END", 8, false},
		{"/*!40101 SET a */", 8, false},
		{"use db", 10, false},
		{"last", 11, false},
	}, append(got, split.finish(false)...))
}

func TestFormats(t *testing.T) {
	const query = `SELECT 18446744073709551615 n, '語"\n,' s, '' e, NULL n, 1e6 f, 1.50 d, JSON_ARRAY(1) j, X'FF1B' b, CHAR(27 USING utf8mb4) c`
	for format, want := range map[string]string{
		"csv":  "n,s,e,n,f,d,j,b,c\n18446744073709551615,\"語\"\"\n,\",\"\",,1000000,1.50,[1],0xFF1B,\x1b\n",
		"json": `[{"n":18446744073709551615,"s":"語\"\n,","e":"","n_2":null,"f":1000000,"d":1.50,"j":[1],"b":"0xFF1B","c":"\u001b"}]` + "\n",
		"table": `+----------------------+-----+---+------+---------+------+-----+--------+------+
| n                    | s   | e | n    | f       | d    | j   | b      | c    |
+----------------------+-----+---+------+---------+------+-----+--------+------+
| 18446744073709551615 | 語" |   | NULL | 1000000 | 1.50 | [1] | 0xFF1B | \x1b |
|                      | ,   |   |      |         |      |     |        |      |
+----------------------+-----+---+------+---------+------+-----+--------+------+
`,
	} {
		out, _, err := runScript(t.Context(), inNewDirectory(t, format), query)
		require.NoError(t, err)
		require.Equal(t, want, out)
	}
	out, _, err := runScript(t.Context(), inNewDirectory(t, "json"), `SELECT 1 FROM dual WHERE 0; SELECT 1 a, 2 bb\G`)
	require.NoError(t, err)
	require.Equal(t, "[]\n*** row 1 ***\n a: 1\nbb: 2\n", out)
}

func TestErrorsInScripts(t *testing.T) {
	const script = "INSERT INTO t VALUES (1);\n\nINSERT INTO nowhere\nVALUES (2);\nINSERT INTO t VALUES (3);\nBEGIN; INSERT INTO t VALUES (4)"
	options := inNewDirectory(t, "csv")
	_, _, err := runScript(t.Context(), options, "CREATE TABLE t (a INT); "+script)
	require.ErrorContains(t, err, "line 3: ERROR 1146 (42S02): ")

	options.Force, options.Timing = true, true
	_, messages, err := runScript(t.Context(), options, script)
	require.EqualError(t, err, "1 statement failed")
	require.Regexp(t, `^OK, 1 row affected \(\d+\.\d{3} s\)\nline 3: ERROR 1146`, messages)

	out, _, err := runScript(t.Context(), options, "SELECT * FROM tqdb.t;\nexit\nSELECT 5")
	require.NoError(t, err)
	require.Equal(t, "a\n1\n1\n3\n", out)

	for _, unfinished := range []string{"SELECT 'a; SELECT 1;", "SELECT 1; /* SELECT 2;"} {
		_, _, err = runScript(t.Context(), options, unfinished)
		require.Error(t, err, unfinished)
	}
}

func TestScriptsWithAByteOrderMark(t *testing.T) {
	const script = "SELECT 'é' a;\r\n"
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(script)
	require.NoError(t, err)
	for _, marked := range []string{"\uFEFF" + script, wide} {
		out, _, err := runScript(t.Context(), inNewDirectory(t, "csv"), marked)
		require.NoError(t, err)
		require.Equal(t, "a\né\n", out)
	}
}

func TestLoadsLocalFilesAndShowsTheirFaults(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rows")
	require.NoError(t, os.WriteFile(path, []byte("1\t2\n3\n"), 0o600))
	out, messages, err := runScript(t.Context(), inNewDirectory(t, "csv"),
		"CREATE TABLE t (a INT, b INT); LOAD DATA LOCAL INFILE '"+path+"' INTO TABLE t; SELECT * FROM t")
	require.NoError(t, err)
	require.Equal(t, "a,b\n1,2\n3,\n", out)
	require.Equal(t, "Warning 1261: Row 2 doesn't contain data for all columns\n", messages)
}

func TestALocalFileThatFails(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rows")
	require.NoError(t, os.WriteFile(path, []byte("not JSON\n"), 0o600))
	options := inNewDirectory(t, "csv")
	options.Force = true
	out, messages, err := runScript(t.Context(), options, "CREATE TABLE t (j JSON); LOAD DATA LOCAL INFILE '"+path+".missing' INTO TABLE t; SELECT 1;\n"+
		"LOAD DATA LOCAL INFILE '"+path+"' INTO TABLE t; SELECT 2")
	require.Contains(t, messages, "no such file")
	require.Equal(t, "1\n1\n", out)
	require.Regexp(t, "^line 2: ERROR 3140 .* ends the session", err.Error())
}
