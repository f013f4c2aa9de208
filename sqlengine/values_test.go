package sqlengine_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/metamorphic"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

var rewrite = flag.Bool("rewrite", false, "write the answers into testdata/values and testdata/stored.txt, in place of checking them")

// The marks of a file of cases, which testdata/values/README.md describes.
const (
	caseMark  = "-- case: "
	wantMark  = "-- want: "
	warnsMark = "-- warns: "
)

// TestValues runs the cases in testdata/values on MySQL and on tqdb, with the threshold rule on and off, and with and without every rewrite.
func TestValues(t *testing.T) {
	metamorphic.Enable()
	files, err := filepath.Glob("testdata/values/*.sql")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		if *rewrite && !server.IsMySQL {
			t.Skip("only MySQL's answers are recorded")
		}
		for _, file := range files {
			text, err := os.ReadFile(file)
			require.NoError(t, err)
			require.False(t, strings.HasPrefix(string(text), caseMark), "%s must start with a line that says what it is for", file)
			cases := strings.Split(string(text), "\n"+caseMark)
			for i := 1; i < len(cases); i++ {
				name, _, _ := strings.Cut(cases[i], "\n")
				t.Run(name, func(t *testing.T) {
					switch {
					case *rewrite:
						cases[i] = runCase(t, server, cases[i])
					case server.IsMySQL:
						runCase(t, server, cases[i])
					default:
						for _, rule := range []string{"ON", "OFF"} {
							runCase(t, server, cases[i], "SET tqdb_threshold = "+rule)
							runCase(t, server, cases[i], "SET tqdb_threshold = "+rule+", "+metamorphic.Rewrites+" = ON")
						}
					}
				})
			}
			if *rewrite {
				require.NoError(t, os.WriteFile(file, []byte(strings.Join(cases, "\n"+caseMark)), 0o600))
			}
		}
	})
}

// runCase runs a case in a new session and an empty database. It returns the case with the server's answers in it.
func runCase(t *testing.T, server testdb.Server, text string, settings ...string) string {
	c := server.Client(t)
	c.Exec("DROP DATABASE IF EXISTS cases", "CREATE DATABASE cases", "USE cases")
	c.Exec(settings...)
	var statement string
	var answer testdb.Answer
	lines := strings.Split(text+"\n", "\n")
	check := func(i int, got string) {
		if got != lines[i] && !*rewrite {
			t.Errorf("%s %s\n%s\n but got %s %s", statement, settings, lines[i], strings.SplitN(got, ": ", 2)[1], answer.Message)
		}
		lines[i] = got
	}
	for i := 1; i < len(lines); i++ {
		switch line := lines[i]; {
		case strings.HasPrefix(line, wantMark):
			check(i, wantMark+showAnswer(answer))
		case strings.HasPrefix(line, warnsMark):
			check(i, fmt.Sprint(warnsMark, answer.Warnings > 0))
		case line != "" && !strings.HasPrefix(line, "--"):
			statement, answer = line, c.Ask(line)
			if answer.Error != 0 && !strings.HasPrefix(lines[i+1], wantMark) {
				t.Fatalf("%s %s\nerror %d: %s", statement, settings, answer.Error, answer.Message)
			}
		}
	}
	return strings.TrimSuffix(strings.Join(lines, "\n"), "\n")
}

func showAnswer(answer testdb.Answer) string {
	switch {
	case answer.Error != 0:
		return fmt.Sprint("error ", answer.Error)
	case len(answer.Rows) == 0:
		return "no rows, no error"
	}
	rows := make([]string, len(answer.Rows))
	for i, row := range answer.Rows {
		rows[i] = "(" + strings.Join(row, ", ") + ")"
	}
	return strings.Join(rows, " ")
}
