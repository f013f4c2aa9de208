package difftest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// everyType has values at the ends of each type's range. No two of them are equal, so a result has one right spelling.
var everyType = map[string]string{
	"TINYINT":                         "-128|-1|0|127",
	"SMALLINT UNSIGNED":               "0|1|32768|65535",
	"MEDIUMINT":                       "-8388608|0|9|8388607",
	"INT":                             "-2147483648|-1|0|10|2147483647",
	"INT UNSIGNED":                    "0|99|2147483648|4294967295",
	"BIGINT":                          "-9223372036854775808|-1|9007199254740992|9007199254740993|9223372036854775807",
	"BIGINT UNSIGNED":                 "0|1|9223372036854775807|9223372036854775808|18446744073709551615",
	"DECIMAL(30,2)":                   "-10|-9.99|0|0.1|1234567890123456789012345678.9",
	"FLOAT":                           "-1|0|0.25|1.1|1000",
	"DOUBLE":                          "-1|0|0.1|1.5|24621186",
	"CHAR(5)":                         "''|'a'|'B'|'é'",
	"VARCHAR(300)":                    "''|'a'|'B'|'é'|'語😀'|REPEAT('z', 300)",
	"VARCHAR(8) COLLATE utf8mb4_bin":  "''|'a'|'A'|'B'|'é'",
	"VARCHAR(8) CHARACTER SET latin1": "''|'a'|'B'|'ñ'",
	"TEXT":                            "''|'a'|'B'|'a''b'|REPEAT('z', 251)",
	"BINARY(2)":                       "''|'a'|'A'|x'ff00'",
	"VARBINARY(8)":                    "''|'a'|'A'|x'00'|x'fb'|x'ff'",
	"BLOB":                            "''|'a'|x'00'|x'ff'",
	"BIT(9)":                          "0|1|255|256",
	"DATE":                            "'1000-01-01'|'1969-12-31'|'2020-02-29'|'9999-12-31'",
	"DATETIME":                        "'1000-01-01'|'1969-12-31 23:59:59'|'2020-01-01'|'9999-12-31 23:59:59'",
	"DATETIME(3)":                     "'1969-12-31 23:59:59.5'|'2020-01-01'|'2020-01-01 00:00:00.001'",
	"TIMESTAMP(6) NULL":               "'1970-01-02'|'2020-01-01'|'2020-01-01 00:00:00.000001'",
	"TIME":                            "'-838:59:59'|'-00:00:01'|'00:00:00'|'10:00:00'|'100:00:00'",
	"YEAR":                            "1901|1999|2020|2155",
	"ENUM('z', 'a', 'b', '1')":        "'z'|'a'|'b'|'1'",
	"SET('z', 'a', 'b')":              "''|'z'|'a'|'z,a'|'a,b'",
}

// typeQuestions use the column v in each way that the operators read one. Each ? is 1.
var typeQuestions = []string{
	"SELECT DISTINCT c.v FROM parent p JOIN child c ON c.parent = p.id ORDER BY c.v LIMIT 3 OFFSET ?",
	"SELECT DISTINCT p.id, p.v FROM parent p JOIN child c ON c.parent = p.id ORDER BY p.v DESC, p.id LIMIT 9 OFFSET ?",
	"SELECT c.id, c.v, p.v FROM child c LEFT JOIN parent p ON p.id = c.parent ORDER BY c.id LIMIT 1000 OFFSET ?",
	"SELECT c.id, c.v FROM child c WHERE (SELECT COUNT(*) FROM parent p WHERE p.v = c.v) >= ?",
	"SELECT c.v, COUNT(*) FROM parent p JOIN child c ON c.parent = p.id GROUP BY c.v HAVING COUNT(*) > ?",
	"SELECT p.id, p.v, COUNT(DISTINCT c.v) FROM parent p LEFT JOIN child c ON c.v = p.v AND c.parent > ? GROUP BY p.id, p.v",
	"SELECT p.id, COUNT(*) FROM parent p JOIN child c ON c.v < p.v AND c.parent = ? GROUP BY p.id",
	"SELECT c.id FROM parent p JOIN child c ON c.v = p.v WHERE p.id = ? ORDER BY c.id DESC LIMIT 5",
	"SELECT id FROM parent WHERE v IN (SELECT v FROM child GROUP BY v HAVING COUNT(*) > ?)",
}

// literalQuestions compare the column v with each of its values, written in place of #. The column w has no index.
var literalQuestions = []string{
	"SELECT p.id FROM parent p JOIN child c ON c.id = p.id WHERE p.v = # ORDER BY p.id LIMIT 100",
	"SELECT p.id FROM parent p JOIN child c ON c.id = p.id WHERE p.v > # ORDER BY p.id LIMIT 100",
	"SELECT p.id FROM parent p JOIN child c ON c.id = p.id WHERE p.w <= # ORDER BY p.id LIMIT 100",
	"SELECT p.id FROM parent p JOIN child c ON c.id = p.id WHERE p.w IN (#, NULL) ORDER BY p.id LIMIT 100",
}

// Long results, prepared statements and each type all have their own code for sending rows.
func columnsOfEveryType(t *testing.T, peer *testdb.Session) {
	engine := testdb.New(t)
	for typ, list := range everyType {
		rng, values, index := rand.New(rand.NewPCG(*firstSeed, 4)), append(strings.Split(list, "|"), "NULL"), ", KEY (v)"
		if typ == "TEXT" || typ == "BLOB" {
			index = ""
		}
		setUp := slices.Clone(newDatabase)
		for _, table := range []struct {
			name string
			rows int
		}{{"parent", 20}, {"child", 600}} {
			var rows []string
			for id := range table.rows {
				rows = append(rows, fmt.Sprintf("(%d, %d, %s, %[3]s)", id, rng.IntN(25), values[(id+rng.IntN(2))%len(values)]))
			}
			setUp = append(setUp, fmt.Sprintf("CREATE TABLE %s (id INT PRIMARY KEY, parent INT, v %s, w %[2]s%s)", table.name, typ, index),
				fmt.Sprintf("INSERT INTO %s VALUES %s", table.name, strings.Join(rows, ", ")))
		}
		peer.Exec(setUp...)
		engine.Exec(setUp...)
		for _, prepared := range typeQuestions {
			text := strings.ReplaceAll(prepared, "?", "1")
			require.Regexp(t, ourOperators, engine.Text("EXPLAIN "+text), "%s: %s", typ, text)
			for _, threshold := range []string{"OFF", "ON"} {
				engine.Exec("SET tqdb_threshold = " + threshold)
				assert.NoError(t, sameRows(peer, engine, text), "%s, rule %s: %s", typ, threshold, text)
				assert.NoError(t, sameRows(peer, engine, prepared, 1), "%s, rule %s: %s", typ, threshold, prepared)
			}
		}
		for _, question := range literalQuestions {
			if typ == "TIME" && strings.Contains(question, " IN ") {
				continue // MySQL 8.4.2 can fail to find a TIME in a list that has it.
			}
			for _, value := range values {
				text := strings.ReplaceAll(question, "#", value)
				for _, threshold := range []string{"OFF", "ON"} {
					engine.Exec("SET tqdb_threshold = " + threshold)
					assert.NoError(t, sameRows(peer, engine, text), "%s, rule %s: %s", typ, threshold, text)
				}
			}
		}
	}
}

// sameRows heeds the order only if the query has one.
func sameRows(peer, engine *testdb.Session, query string, args ...any) error {
	want, got := peer.Rows(query, args...), engine.Rows(query, args...)
	if !strings.Contains(query, "ORDER BY") {
		slices.Sort(want)
		slices.Sort(got)
	}
	for i := range min(len(want), len(got)) {
		if got[i] != want[i] {
			return fmt.Errorf("row %d is %q, want %q", i+1, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		return fmt.Errorf("got %d rows, want %d", len(got), len(want))
	}
	return nil
}
