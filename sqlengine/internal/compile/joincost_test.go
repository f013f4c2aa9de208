package compile_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

func TestAJoinStartsFromWhatItsFiltersPin(t *testing.T) {
	s := testdb.New(t)
	const numbers = " WITH RECURSIVE d (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM d WHERE n < 99), k (n) AS (SELECT a.n + 100 * b.n FROM d a, d b) "
	s.Exec("CREATE TABLE item (id INT PRIMARY KEY, owner INT, name INT, KEY (owner))",
		"CREATE TABLE note (id INT PRIMARY KEY, item INT, KEY (item))",
		"CREATE TABLE tag (id INT PRIMARY KEY, name INT)",
		"CREATE TABLE tagging (item INT, tag INT, PRIMARY KEY (item, tag), KEY (tag))",
		"INSERT INTO item"+numbers+"SELECT n, n % 400, n FROM k WHERE n < 2000",
		"INSERT INTO note"+numbers+"SELECT n, n % 2000 FROM k WHERE n < 6000",
		"INSERT INTO tag"+numbers+"SELECT n, n FROM k WHERE n < 300",
		"INSERT INTO tagging"+numbers+"SELECT n % 2000, n % 299 FROM k WHERE n < 6000")
	// A table that is read whole, as against through an index.
	scanned := regexp.MustCompile(`─ Table\n[^a-z]*name: (\w+)`)
	for range 2 {
		for query, want := range map[string]struct {
			rows  int
			scans string
		}{
			"SELECT i.name, n.id FROM item i JOIN note n ON n.item = i.id WHERE i.owner = 99":                                     {15, ""},
			"SELECT i.name, n.id FROM note n, item i WHERE n.item = i.id AND i.owner IN (1, 2)":                                   {30, ""},
			"SELECT i.name, n.id FROM item i LEFT JOIN note n ON n.item = i.id WHERE i.id BETWEEN 1 AND 9":                        {27, ""},
			"SELECT t.name FROM tag t JOIN tagging x ON t.id = x.tag WHERE x.item = 47":                                           {3, ""},
			"SELECT t.name FROM tag t JOIN tagging x ON t.id = x.tag JOIN item i ON i.id = x.item WHERE i.owner = 7":              {15, ""},
			"SELECT n.id FROM note n WHERE n.item IN (SELECT id FROM item WHERE owner = 7)":                                       {15, ""},
			"SELECT i.id FROM item i WHERE i.owner = 7 AND EXISTS (SELECT 1 FROM note n WHERE n.item = i.id)":                     {5, ""},
			"SELECT i.id FROM item i JOIN tagging x ON x.item = i.id JOIN tag t ON t.id = x.tag WHERE t.name = 5 AND i.name >= 0": {21, "tag"},
			"SELECT i.name FROM item i JOIN note n ON n.item = i.id":                                                              {6000, "note item"},
		} {
			plan := s.Text("EXPLAIN " + query)
			var scans []string
			for _, match := range scanned.FindAllStringSubmatch(plan, -1) {
				scans = append(scans, match[1])
			}
			assert.Equal(t, want.scans, strings.Join(scans, " "), "%s\n%s", query, plan)
			assert.Len(t, s.Rows(query), want.rows, query)
		}
		s.Exec("ANALYZE TABLE item, note, tag, tagging")
	}
}
