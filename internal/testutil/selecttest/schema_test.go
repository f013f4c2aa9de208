package selecttest

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// kind is a class of values that can be compared and mixed without a conversion.
type kind int

const (
	integer kind = iota
	unsigned
	decimal
	double
	// ciText has a case-insensitive collation. Only its values have the letters A to D, which lets the judge fold them.
	ciText
	binText
	date
	datetime
	enum
)

// kinds describes each kind. A column's name implies its kind, in derived tables too, so any NATURAL JOIN is well typed.
var kinds = [...]struct {
	sqlType       string
	names, values []string
}{
	integer:  {"INT", []string{"a", "b", "c", "id"}, strings.Fields("1 2 3 0 4 5 -1 7 10 -3")},
	unsigned: {"BIGINT UNSIGNED", []string{"u"}, strings.Fields("1 2 0 3 7 9223372036854775808 18446744073709551615")},
	decimal:  {"DECIMAL(8,2)", []string{"m"}, strings.Fields("1.00 2.50 0.00 2.00 -1.25 3.10 99.99")},
	double:   {"DOUBLE", []string{"f"}, strings.Fields("1e0 2.5e0 0e0 2e0 -1.25e0 0.5e0 64e0")},
	ciText:   {"VARCHAR(12)", []string{"s"}, strings.Fields("'a' 'A' 'b' 'ab' 'Ab' '' 'abc' 'B' 'abd' 'c'")},
	binText:  {"VARCHAR(12) COLLATE utf8mb4_bin", []string{"w"}, strings.Fields("'x' 'X' 'y' 'xy' 'Xy' '' 'xyz' 'Y' 'z'")},
	date:     {"DATE", []string{"d"}, strings.Fields("'2024-02-28' '2024-02-29' '2024-03-01' '2024-01-31' '2023-12-31' '2024-03-31'")},
	datetime: {"DATETIME", []string{"ts"}, []string{"'2024-02-29 00:00:00'", "'2024-02-29 12:00:00'", "'2024-02-28 23:59:59'", "'2024-03-01 00:00:00'", "'2023-12-31 01:30:00'"}},
	enum:     {"ENUM('low','mid','high')", []string{"e"}, strings.Fields("'mid' 'low' 'high'")},
}

type tableColumn struct {
	name    string
	kind    kind
	notNull bool
}

type index struct {
	// class is PRIMARY KEY, UNIQUE KEY or KEY.
	class string
	// A part is a column's name, perhaps with a prefix length or DESC.
	parts []string
}

type table struct {
	name    string
	columns []tableColumn
	indexes []index
	// Each row has a literal for each column.
	rows [][]string
	// hasIdentity says that no two rows have the same id, whether or not a key says so.
	hasIdentity bool
}

// virtualColumn is the name of the generated column that some tables have.
const virtualColumn = "g"

type view struct {
	name, query string
	base        *table
	columns     []tableColumn
}

type schema struct {
	tables []table
	views  []view
	large  bool
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// skewed returns a number below n, and favours the small ones.
func skewed(r *rand.Rand, n int) int { return min(r.IntN(n), r.IntN(n)) }

// isLarge reports whether two of a seed's tables have thousands of rows.
func isLarge(seed uint64) bool { return seed%5 == 0 }

// newSchema makes five tables and two views.
func newSchema(seed uint64) schema {
	r := rand.New(rand.NewPCG(seed, 0))
	s := schema{large: isLarge(seed)}
	sizes := []int{15 + r.IntN(26), 8 + r.IntN(15), 5 + r.IntN(8), 3 + r.IntN(4), pick(r, 0, 1, 2, 6, 9)}
	if s.large {
		sizes[0], sizes[1] = 3000+r.IntN(3001), 3000+r.IntN(3001)
	}
	for i, size := range sizes {
		s.tables = append(s.tables, newTable(r, fmt.Sprint("t", i), size))
	}
	merged, grouped := &s.tables[r.IntN(3)], &s.tables[r.IntN(3)]
	columns := []tableColumn{{name: "id"}, {name: "a"}, {name: "b"}}
	s.views = []view{
		{"v0", "SELECT id, a, COALESCE(b, 1) AS b FROM " + merged.name + " WHERE a IS NULL OR a <> 3", merged, columns},
		{"v1", "SELECT MIN(id) AS id, a, COUNT(b) AS b FROM " + grouped.name + " GROUP BY a", grouped, columns},
	}
	return s
}

func newTable(r *rand.Rand, name string, size int) table {
	t := table{name: name, hasIdentity: true}
	t.columns = []tableColumn{{"id", integer, true}, {"a", integer, r.IntN(3) == 0}, {"b", integer, r.IntN(4) == 0}}
	for k := unsigned; k <= enum; k++ {
		if k == ciText || r.IntN(5) < 3 {
			t.columns = append(t.columns, tableColumn{kinds[k].names[0], k, r.IntN(4) == 0})
		}
	}
	switch r.IntN(7) {
	case 0:
		t.hasIdentity = false
	case 1:
		t.columns[1].notNull = true
		t.indexes = []index{{"PRIMARY KEY", []string{"a", "id"}}}
	case 2:
		t.indexes = []index{{"UNIQUE KEY", pick(r, []string{"id"}, []string{"b", "id"})}}
	default:
		t.indexes = []index{{"PRIMARY KEY", []string{"id"}}}
	}
	for range r.IntN(4) {
		t.indexes = append(t.indexes, randomIndex(r, t.columns))
	}
	if r.IntN(3) == 0 {
		t.columns = append(t.columns, tableColumn{name: virtualColumn})
		t.indexes = append(t.indexes, index{"KEY", []string{virtualColumn}})
	}
	t.fill(r, size)
	return t
}

func randomIndex(r *rand.Rand, columns []tableColumn) index {
	key, order := index{class: "KEY"}, r.Perm(len(columns))
	if r.IntN(2) == 0 {
		first := 1 + r.IntN(2)
		order = slices.Insert(slices.DeleteFunc(order, func(i int) bool { return i == first }), 0, first)
	}
	for _, i := range order[:1+r.IntN(3)] {
		part := columns[i].name
		if k := columns[i].kind; (k == ciText || k == binText) && r.IntN(3) == 0 {
			part += "(2)"
		} else if r.IntN(8) == 0 {
			part += " DESC"
		}
		key.parts = append(key.parts, part)
	}
	return key
}

func (t *table) fill(r *rand.Rand, size int) {
	for _, n := range r.Perm(size) {
		if !t.hasIdentity && len(t.rows) > 0 && r.IntN(4) == 0 {
			t.rows = append(t.rows, pick(r, t.rows...))
			continue
		}
		row := []string{fmt.Sprint(n + 1)}
		for _, c := range t.columns[1:] {
			values := kinds[c.kind].values
			value := values[skewed(r, len(values))]
			switch wide := size > 1000 && r.IntN(4) > 0; {
			case c.name == virtualColumn:
				value = "DEFAULT"
			case !c.notNull && r.IntN(6) == 0:
				value = "NULL"
			case wide && c.name == "b":
				value = fmt.Sprint(r.IntN(size))
			case wide && c.kind == decimal:
				value = fmt.Sprintf("%d.%02d", r.IntN(50), r.IntN(100))
			case wide && (c.kind == ciText || c.kind == binText):
				value = fmt.Sprint(strings.TrimSuffix(value, "'"), r.IntN(1000), "'")
			}
			row = append(row, value)
		}
		t.rows = append(t.rows, row)
	}
}

func partColumn(part string) string { return part[:strings.IndexAny(part+" ", " (")] }

// object is the statements for a table or a view. Only a table with rows has an insert.
type object struct{ create, insert, drop string }

func (t table) object() object {
	var items []string
	for _, c := range t.columns {
		item := c.name + " " + kinds[c.kind].sqlType
		if c.name == virtualColumn {
			item += " AS (a + 1) VIRTUAL"
		} else if c.notNull {
			item += " NOT NULL"
		}
		items = append(items, item)
	}
	for _, key := range t.indexes {
		items = append(items, key.class+" ("+strings.Join(key.parts, ", ")+")")
	}
	o := object{create: "CREATE TABLE " + t.name + " (" + strings.Join(items, ", ") + ")", drop: "DROP TABLE " + t.name}
	if len(t.rows) == 0 {
		return o
	}
	rows := make([]string, len(t.rows))
	for i, row := range t.rows {
		rows[i] = "(" + strings.Join(row, ",") + ")"
	}
	o.insert = "INSERT INTO " + t.name + " VALUES " + strings.Join(rows, ",")
	return o
}

func (s schema) objects() map[string]object {
	objects := map[string]object{}
	for _, t := range s.tables {
		objects[t.name] = t.object()
	}
	for _, v := range s.views {
		objects[v.name] = object{create: "CREATE VIEW " + v.name + " AS " + v.query, drop: "DROP VIEW " + v.name}
	}
	return objects
}

func (s schema) statements() (statements []string) {
	objects := s.objects()
	for _, name := range slices.Sorted(maps.Keys(objects)) {
		if statements = append(statements, objects[name].create); objects[name].insert != "" {
			statements = append(statements, objects[name].insert)
		}
	}
	return statements
}

func (s schema) withoutIndexes() schema {
	s.tables = slices.Clone(s.tables)
	for i := range s.tables {
		s.tables[i].indexes = nil
	}
	return s
}
