package sqlengine_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

const storedOperands = "n INT, k INT, u BIGINT UNSIGNED, f DOUBLE, m DECIMAL(5,2), s VARCHAR(9), b VARBINARY(9), " +
	"d DATETIME(6), dt DATE, tm TIME, e ENUM('a','b'), j JSON, `order` INT, `two words` INT"

const showCreate = "SHOW CREATE TABLE t"

// storedPlaces are the parts of a definition that hold an expression. Each has a query, and a pattern that finds the text in its answer.
var storedPlaces = []struct {
	name, clause, query string
	shown               *regexp.Regexp
}{
	{"generated", "x TEXT AS (%s)", showCreate, regexp.MustCompile("(?m)`x` text GENERATED ALWAYS AS (.*)$")},
	{"default", "x TEXT DEFAULT ((%s))", showCreate, regexp.MustCompile("(?m)`x` text DEFAULT (.*)$")},
	{"check", "CHECK (%s)", "SELECT 1, CONCAT('(', check_clause, ')') FROM information_schema.check_constraints", regexp.MustCompile("(.*)")},
	{"index", "KEY x (((%s)))", showCreate, regexp.MustCompile("(?m)KEY `x` \\((.*)\\)$")},
}

// TestStoredTexts pins the text in which expressions are stored, which is part of the format of the data.
func TestStoredTexts(t *testing.T) {
	const file = "testdata/stored.txt"
	golden, err := os.ReadFile(file)
	require.NoError(t, err)
	c := testdb.Serve(t, sqlengine.Config{}).Client(t)
	c.Exec("USE test")
	var got strings.Builder
	for line := range strings.Lines(string(golden)) {
		if strings.HasPrefix(line, "\t") {
			continue
		}
		got.WriteString(line)
		if expression := strings.TrimSpace(line); expression != "" && expression[0] != '#' {
			got.WriteString(storedTexts(t, c, expression))
		}
	}
	if *rewrite {
		require.NoError(t, os.WriteFile(file, []byte(got.String()), 0o600))
	} else if got.String() != string(golden) {
		require.Equal(t, strings.Split(string(golden), "\n"), strings.Split(got.String(), "\n"))
	}
}

// storedTexts gives one line for each text that an expression is stored as, with the places that have it.
func storedTexts(t *testing.T, c *testdb.Client, expression string) string {
	var texts []string
	places := map[string][]string{}
	for _, place := range storedPlaces {
		text := "refused"
		if c.Ask(fmt.Sprintf("CREATE TABLE t (%s, "+place.clause+")", storedOperands, expression)).Error == 0 {
			shown := c.Ask(place.query)
			require.Zero(t, shown.Error, "%s as %s: %s", expression, place.name, shown.Message)
			match := place.shown.FindStringSubmatch(shown.Rows[0][1])
			require.NotNil(t, match, shown.Rows[0][1])
			text = match[1]
			c.Exec("DROP TABLE t")
		}
		if places[text] == nil {
			texts = append(texts, text)
		}
		places[text] = append(places[text], place.name)
	}
	var lines strings.Builder
	for _, text := range texts {
		fmt.Fprintf(&lines, "\t%s: %s\n", strings.Join(places[text], ", "), text)
	}
	return lines.String()
}
