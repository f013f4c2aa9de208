package sqlengine_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// historyTables has every kind of index, and a table with no key, whose rows repeat.
var historyTables = []string{
	"CREATE TABLE t (id INT PRIMARY KEY, s INT, u INT, c VARCHAR(4), n INT, KEY s (s), UNIQUE u (u), KEY c (c(1), s))",
	"CREATE TABLE k (a INT, b INT, n INT, KEY a (a))",
}

// statement is one step of a history.
type statement struct {
	text string
	// uncounted is for one whose count of rows is not compared.
	uncounted bool
	// readsSnapshot says that in READ COMMITTED it takes some rows from a snapshot. If it waits and
	// those change, tqdb runs it again, and InnoDB goes on with the old ones.
	readsSnapshot bool
}

// statements makes a history's. Values are few, so that transactions meet.
type statements struct {
	*rand.Rand
	// stamp is a value of n that no row has had.
	stamp int
}

func (g *statements) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// expand replaces $id, $v, $c and $n by an id, a small number or NULL, a text and a new stamp.
func (g *statements) expand(template string) string {
	var text strings.Builder
	for i, part := range strings.Split(template, "$") {
		switch {
		case i == 0:
		case strings.HasPrefix(part, "id"):
			part = fmt.Sprint(1+g.IntN(8), part[2:])
		case part[0] == 'v':
			part = g.pick("1", "2", "3", "4", "5", "NULL") + part[1:]
		case part[0] == 'c':
			part = g.pick("'a'", "'ab'", "'b'", "'B'", "NULL") + part[1:]
		case part[0] == 'n':
			g.stamp++
			part = fmt.Sprint(g.stamp, part[1:])
		}
		text.WriteString(part)
	}
	return text.String()
}

func (g *statements) fill() []string {
	const row, pair = "($id, $v, $id, $c, 0)", "($v, 0, 0), (2, 0, 0)"
	return []string{"DELETE FROM t", "DELETE FROM k",
		g.expand("INSERT IGNORE INTO t VALUES " + strings.Repeat(row+", ", 7) + row), g.expand("INSERT INTO k VALUES " + pair + ", " + pair)}
}

// condition returns one on t, with the hint that makes MySQL use the index that tqdb does.
func (g *statements) condition() (hint, where string, scans bool) {
	index := g.pick("PRIMARY", "PRIMARY", "s", "u", "c", "")
	switch index {
	case "PRIMARY":
		where = g.pick("id = $id", "id = $id", "id IN ($id, $id)", "id > $id")
	case "s":
		where = g.pick("s = $id", "s <= $id", "s IS NULL")
	case "u":
		where = g.pick("u = $id", "u > $id")
	case "c":
		where = g.pick("c = 'a'", "c = 'b'")
	default:
		return "", g.pick("s + 0 = $id", "n < $id"), true
	}
	return " FORCE INDEX (" + index + ")", where, where == "id > $id"
}

func (g *statements) next(a *actor) (s statement) {
	hint, where, scans := g.condition()
	switch choice := g.IntN(100); {
	case !a.inTransaction && choice < 60:
		s.text = g.pick("START TRANSACTION", "START TRANSACTION WITH CONSISTENT SNAPSHOT")
	case choice < 6:
		s.text = g.pick("COMMIT", "COMMIT", "ROLLBACK")
	case choice < 16:
		s.text = g.pick("SAVEPOINT ", "SAVEPOINT ", "ROLLBACK TO ", "ROLLBACK TO ", "RELEASE SAVEPOINT ") + g.pick("p", "p", "q")
	case choice < 28:
		s.text = g.pick("SELECT * FROM t", "SELECT * FROM k", "SELECT COUNT(*), MIN(s), MAX(u) FROM t",
			"SELECT x.s, COUNT(*) FROM t x JOIN t y ON y.s = x.id GROUP BY x.s HAVING COUNT(*) >= 1",
			"SELECT DISTINCT t.id, k.n FROM k JOIN t ON t.s = k.a LIMIT 1000", "SELECT s FROM t ORDER BY s DESC LIMIT 3")
	case choice < 40:
		lock := g.pick(" FOR UPDATE", " FOR SHARE")
		s.text = g.pick("SELECT * FROM t"+hint+" WHERE "+where+lock, "SELECT * FROM t"+hint+" WHERE "+where+lock, "SELECT * FROM k WHERE a = $id"+lock,
			"SELECT t.id, k.n FROM t JOIN k ON k.a = t.s"+lock, "SELECT * FROM t ORDER BY id DESC LIMIT 1"+lock)
		if (a.hasSnapshot && a.inTransaction && !a.readCommitted) && g.IntN(4) == 0 {
			s.text = g.pick("SELECT * FROM t WHERE s IN (SELECT a FROM k)"+lock, "SELECT t.n, k.n FROM t JOIN k ON k.a = t.s"+lock+" OF k")
		}
	case choice < 66:
		set := g.pick("n = $n", "n = $n", "s = $v", "c = $c", "u = NULL", "n = n", "s = s + 1")
		s.text, s.readsSnapshot = "UPDATE t"+hint+" SET "+set+" WHERE "+where, scans
		if g.IntN(3) == 0 {
			s.text = "UPDATE t SET " + g.pick("u = $id", "u = $id", "id = $id") + " WHERE id = $id"
		}
	case choice < 78:
		const row = " INTO t VALUES ($id, $v, $id, $c, $n)"
		s.text = g.pick("INSERT"+row, "INSERT"+row+", ($id, $v, NULL, $c, $n)", "INSERT IGNORE"+row, "REPLACE"+row,
			"INSERT"+row+" ON DUPLICATE KEY UPDATE "+g.pick("n = $n", "n = n", "s = $v"))
		s.uncounted = strings.HasPrefix(s.text, "REPLACE")
	case choice < 84:
		s.text = "DELETE FROM t WHERE " + where
	default:
		s = g.writeWithSubquery()
	}
	s.text = g.expand(s.text)
	return s
}

// writeWithSubquery has the writes of the table without a key, and those that the threshold rule plans.
func (g *statements) writeWithSubquery() statement {
	subquery := g.pick("a IN (SELECT s FROM t)", "EXISTS (SELECT 1 FROM t WHERE t.u = k.a)", "NOT EXISTS (SELECT 1 FROM t WHERE t.id = k.a)",
		"(SELECT COUNT(*) FROM t WHERE t.s = k.a) >= 2", "NOT EXISTS (SELECT 1 FROM t x JOIN t y ON y.id = x.s WHERE x.id = k.a)")
	text := g.pick("INSERT INTO k VALUES ($v, 0, 0), (2, 0, 0)", "INSERT INTO k VALUES ($v, 0, 0), (2, 0, 0)",
		"UPDATE k SET n = $n WHERE "+subquery, "UPDATE k SET b = b + 1 WHERE "+subquery, "DELETE FROM k WHERE "+subquery,
		"UPDATE k SET a = $v WHERE a + 0 = $id", "DELETE FROM k WHERE a = $id", g.pick("DELETE FROM k", "DELETE t FROM t JOIN k ON k.a = t.id WHERE k.b > 0"),
		"INSERT INTO k SELECT x.s, 0, $n FROM t x JOIN t y ON y.s = x.s GROUP BY x.s HAVING COUNT(*) >= 2")
	return statement{text: text, readsSnapshot: strings.HasPrefix(text, "UPDATE") || strings.HasPrefix(text, "INSERT INTO k SELECT")}
}

// indexRead is a query by a column's index. hidden is the same column, in a form that no index serves.
type indexRead struct {
	table, column, hidden, test string
}

func (r indexRead) query(column string) string {
	return "SELECT * FROM " + r.table + " WHERE " + column + " " + r.test
}

// readsByIndex returns a read by each index.
func (g *statements) readsByIndex() []indexRead {
	number := func() string { return g.expand(g.pick("> 0", "> 0", "= $id", "IN ($id, $id, $id)")) }
	return []indexRead{
		{"t", "id", "id + 0", number()}, {"t", "s", "s + 0", g.pick(number(), number(), "IS NULL")}, {"t", "u", "u + 0", number()},
		{"t", "c", "CONCAT(c)", g.pick(">= 'a'", "= 'ab'", "= 'b'")}, {"k", "a", "a + 0", number()},
	}
}
