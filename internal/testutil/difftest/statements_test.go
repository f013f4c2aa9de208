package difftest

import (
	"fmt"
	"slices"
	"strings"
)

// query is a statement, and the selection that says what its result must be.
type query struct {
	*selection
	// with defines the selection's CTEs.
	with      string
	statement string
	// explained is the statement, or its SELECT if EXPLAIN does not take it.
	explained string
	// readBack fetches the result of a statement that writes it.
	readBack      string
	before, after []string
	respells      bool
}

func (g *generator) selecting(s *selection) query {
	text := g.with() + s.sql()
	return query{selection: s, with: g.with(), statement: text, explained: text, respells: g.respells}
}

// storable returns a query whose sort keys are all in its list, and a query that
// reads the same rows from the table "sink".
func (g *generator) storable() (q query, readBack string) {
	s := g.anyJoin()
	if g.oneIn(3) {
		g.firstRows(g.unique(s))
	} else {
		pick(g.Rand, g.some, g.groups, g.groups)(s)
	}
	stored := selection{order: slices.Clone(s.order)}
	for i, key := range stored.order {
		stored.order[i].text = fmt.Sprint(1 + slices.IndexFunc(s.list, func(e expr) bool { return e.sql == key.sql }))
	}
	return g.selecting(s), "SELECT * FROM sink" + stored.orderBy()
}

func (g *generator) insertSelect() query {
	q, readBack := g.storable()
	holders := map[kind]string{
		numbers: "DECIMAL(30,1)", foldedText: "VARCHAR(12)", exactText: "VARCHAR(12) COLLATE utf8mb4_bin", dates: "DATE",
		wideNumbers: "DECIMAL(40,6)", moments: "DATETIME(6)", durations: "TIME(6)", byteStrings: "VARBINARY(8)",
	}
	var columns []string
	for i, e := range q.list {
		columns = append(columns, fmt.Sprintf("c%d %s", i, holders[e.kind]))
	}
	q.before, q.after = []string{"CREATE TABLE sink (" + strings.Join(columns, ", ") + ")"}, []string{"DROP TABLE sink"}
	q.statement, q.readBack = "INSERT INTO sink "+q.statement, readBack
	q.explained = q.statement
	return q
}

func (g *generator) createAs() query {
	q, readBack := g.storable()
	// The protocol library parses a prepared statement before tqdb does, and rejects AS WITH.
	if q.with != "" {
		q.statement = plain(q.statement)
	}
	q.statement, q.readBack, q.after = "CREATE TABLE sink AS "+q.statement, readBack, []string{"DROP TABLE IF EXISTS sink"}
	return q
}

func (g *generator) view() query {
	q, read := g.storable()
	q.before, q.after = []string{"CREATE VIEW sink AS " + q.statement}, []string{"DROP VIEW sink"}
	q.statement, q.explained = read, read
	return q
}

// changing returns a query of all of a table, and a test of its rows. It makes a
// copy of the table to write to, which has the name of the query's alias.
func (g *generator) changing() (q query, copied string, test expr) {
	t := pick(g.Rand, g.tables...)
	f := g.scan(t)
	copied = fmt.Sprint("s", f.sources[0].id)
	test = pick(g.Rand, g.countTest, g.countTest, g.inHavingTest, g.inHavingTest, g.existsHavingTest)(f)
	return query{
		selection: &selection{prefix: "k", from: f, list: f.columns()},
		before:    []string{fmt.Sprintf("CREATE TABLE %s LIKE %s", copied, t.name), fmt.Sprintf("INSERT INTO %s SELECT * FROM %s", copied, t.name)},
		readBack:  "SELECT * FROM " + copied,
		after:     []string{"DROP TABLE " + copied},
	}, copied, test
}

func (g *generator) update() query {
	q, copied, test := g.changing()
	q.before = append(q.before, fmt.Sprintf("ALTER TABLE %s ADD mark INT NOT NULL DEFAULT 0", copied))
	mark := literal(number(1))
	if g.oneIn(4) {
		mark = g.countOf(g.correlated(q.from, g.upTo(2)))
	}
	q.list = append(q.list, caseWhen(test, mark, literal(number(0))))
	q.statement = fmt.Sprintf("UPDATE %s SET mark = mark + %s WHERE %s", copied, mark.sql, test.sql)
	q.explained = q.statement
	return q
}

func (g *generator) delete() query {
	q, copied, test := g.changing()
	q.where = []expr{not(coalesce(test, literal(number(0))))}
	q.statement = fmt.Sprintf("DELETE FROM %s WHERE %s", copied, test.sql)
	q.explained = q.statement
	return q
}
