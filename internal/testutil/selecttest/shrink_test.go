package selecttest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// shrinker makes a failure smaller, by any step after which it fails in the same way.
type shrinker struct {
	on       *databases
	schema   schema
	root     *node
	settings []setting
	outcome  outcome
	deadline time.Time
}

// stillFails runs a query on the tables that are loaded, and keeps its outcome if it is the same failure.
func (s *shrinker) stillFails(query statement) bool {
	// Each step would cost a restart of MySQL.
	if isLostConnection(s.outcome.want) || query.text == "" || time.Now().After(s.deadline) {
		return false
	}
	want := s.on.reference(query)
	if want.Error != s.outcome.want.Error {
		return false
	}
	o := s.on.judge(query, want, s.settings)
	if o.verdict != s.outcome.verdict || o.got.Error != s.outcome.got.Error {
		return false
	}
	s.outcome = o
	return true
}

// shrinkQuery reports whether it made progress.
func (s *shrinker) shrinkQuery() (shrunk bool) {
	for progress := true; progress; shrunk = shrunk || progress {
		progress = false
		current := render(s.root)
		accept := func(root *node) bool {
			next := render(root)
			if len(next.text) >= len(current.text) || !s.stillFails(next) {
				return false
			}
			s.root, current, progress = root, next, true
			return true
		}
		for _, n := range current.nodes {
			if n.isQuery && accept(n) {
				break
			}
		}
		for _, n := range current.nodes {
			if n.optional && !n.removed {
				n.removed = true
				n.removed = accept(s.root)
			}
			for _, simpler := range n.simpler {
				before := n.replacement
				if n.replacement = simpler; !accept(s.root) {
					n.replacement = before
				}
			}
		}
	}
	return shrunk
}

// trySchema keeps a schema if the query still fails on it. Either way it stays loaded.
func (s *shrinker) trySchema(smaller schema) bool {
	if time.Now().After(s.deadline) || s.on.load(smaller) != nil || !s.stillFails(render(s.root)) {
		return false
	}
	s.schema = smaller
	return true
}

func (s *shrinker) tryTable(i int, change func(*table)) bool {
	smaller := s.schema
	smaller.tables = slices.Clone(smaller.tables)
	change(&smaller.tables[i])
	return s.trySchema(smaller)
}

func without[T any](items []T, from, to int) []T {
	return slices.Concat(items[:from], items[min(to, len(items)):])
}

var word, itemAlias = regexp.MustCompile(`\w+`), regexp.MustCompile(` AS \w+`)

// dropUnused removes the views, tables and columns that the query does not name.
func (s *shrinker) dropUnused() {
	text, smaller := itemAlias.ReplaceAllString(render(s.root).text, ""), s.schema
	isNamed := func(name string) bool { return slices.Contains(word.FindAllString(text, -1), name) }
	smaller.views = slices.DeleteFunc(slices.Clone(smaller.views), func(v view) bool { return !isNamed(v.name) })
	for _, v := range smaller.views {
		text += " " + v.query
	}
	smaller.tables = slices.DeleteFunc(slices.Clone(smaller.tables), func(t table) bool { return !isNamed(t.name) })
	s.trySchema(smaller)
	for i := range s.schema.tables {
		s.tryTable(i, func(t *table) {
			t.rows = slices.Clone(t.rows)
			for c := len(t.columns) - 1; c >= 0 && len(t.columns) > 1; c-- {
				if name := t.columns[c].name; !isNamed(name) && !t.dependsOn(name) {
					t.columns = without(t.columns, c, c+1)
					for r, row := range t.rows {
						t.rows[r] = without(row, c, c+1)
					}
				}
			}
		})
	}
}

// dependsOn reports whether an index or the virtual column needs a column.
func (t *table) dependsOn(name string) bool {
	return name == "a" && t.columns[len(t.columns)-1].name == virtualColumn || slices.ContainsFunc(t.indexes, func(key index) bool {
		return slices.ContainsFunc(key.parts, func(part string) bool { return partColumn(part) == name })
	})
}

func (s *shrinker) shrinkTables() {
	s.dropUnused()
	for i := range s.schema.tables {
		// A failure that needs many rows is left with many, since finding each spare row takes a load.
		for size := len(s.schema.tables[i].rows); size > len(s.schema.tables[i].rows)/32; size = min((size+1)/2, size-1) {
			for from := 0; from < len(s.schema.tables[i].rows); {
				if !s.tryTable(i, func(t *table) { t.rows = without(t.rows, from, from+size) }) {
					from += size
				}
			}
		}
		for k := len(s.schema.tables[i].indexes) - 1; k >= 0; k-- {
			s.tryTable(i, func(t *table) { t.indexes = without(t.indexes, k, k+1) })
		}
	}
	s.dropUnused()
}

// shrink returns the smallest failure that it finds, as input for a client.
func (s *shrinker) shrink() string {
	s.shrinkQuery()
	s.shrinkTables()
	if s.on.load(s.schema) == nil && s.shrinkQuery() {
		s.shrinkTables()
	}
	query, lines := render(s.root), s.schema.statements()
	if strings.Contains(query.text, "GROUP_CONCAT") {
		lines = append(lines, longConcat.String())
	}
	for _, setting := range s.settings {
		lines = append(lines, setting.String())
	}
	text := strings.Join(append(lines, query.text), ";\n") + ";\n" + describe(query, s.outcome)
	if s.outcome.unsteady {
		text += "\n-- MySQL gives other answers under other plans, but never this one."
	}
	return text
}

// describe shows both answers, from a little before their first difference.
func describe(query statement, o outcome) string {
	got, want := canonical(query, o.got), canonical(query, o.expected())
	const shown = 12
	first := 0
	for first < min(len(got), len(want)) && got[first] == want[first] {
		first++
	}
	first = max(0, first-shown/2)
	show := func(a testdb.Answer, rows []string) string {
		if a.Error != 0 {
			return fmt.Sprintf("error %d: %.300s", a.Error, a.Message)
		}
		count := fmt.Sprint(len(rows), " rows")
		if first > 0 {
			count += fmt.Sprint(", from row ", first+1)
		}
		return count + ": " + strings.Join(rows[first:min(len(rows), first+shown)], " ")
	}
	return "-- got:  " + show(o.got, got) + "\n-- want: " + show(o.expected(), want)
}
