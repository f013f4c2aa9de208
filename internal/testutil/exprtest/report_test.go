package exprtest

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// report counts a run's cases, and groups those that differ by aspect and subject.
type report struct {
	data dataset
	// ran and differed count the cases of each family.
	ran, differed map[string]int
	// open counts, by reason, the differences that SQL leaves open.
	open map[string]int
	// refused counts the cases on which MySQL gave each error.
	refused map[int]int
	kinds   map[string][]*difference
}

func newReport(data dataset) *report {
	return &report{data, map[string]int{}, map[string]int{}, map[string]int{}, map[int]int{}, map[string][]*difference{}}
}

func (r *report) add(c *testCase, d *difference) {
	r.differed[c.family]++
	kind := d.aspect() + ": " + d.subject
	r.kinds[kind] = append(r.kinds[kind], d)
}

func total[K comparable](counts map[K]int) (sum int) {
	for _, n := range counts {
		sum += n
	}
	return sum
}

func (r *report) internalErrors() (n int) {
	for kind, found := range r.kinds {
		if strings.HasPrefix(kind, internalError) {
			n += len(found)
		}
	}
	return n
}

// sortedKinds has the internal errors first, and then the most frequent kinds.
func (r *report) sortedKinds() []string {
	rank := func(kind string) int {
		if strings.HasPrefix(kind, internalError) {
			return 0
		}
		return 1
	}
	return slices.SortedFunc(maps.Keys(r.kinds), func(a, b string) int {
		return cmp.Or(rank(a)-rank(b), len(r.kinds[b])-len(r.kinds[a]), strings.Compare(a, b))
	})
}

// text shows at most maxKinds of the kinds that match, each with its shortest examples, and then the totals.
func (r *report) text(match *regexp.Regexp, maxKinds, maxExamples int) string {
	var out strings.Builder
	kinds := slices.DeleteFunc(r.sortedKinds(), func(kind string) bool { return !match.MatchString(kind) })
	for _, kind := range kinds[:min(len(kinds), maxKinds)] {
		fmt.Fprintf(&out, "%d  %s\n", len(r.kinds[kind]), kind)
		found := slices.Clone(r.kinds[kind])
		slices.SortFunc(found, func(a, b *difference) int { return cmp.Or(len(a.sql)-len(b.sql), strings.Compare(a.sql, b.sql)) })
		found = slices.CompactFunc(found, func(a, b *difference) bool { return a.sql == b.sql })
		// The examples are spread over the shorter half, since neighbours tend to have one cause.
		count := min(len(found), maxExamples)
		for i := range count {
			out.WriteString(r.example(found[i*max(count, len(found)/2)/count]))
		}
	}
	if len(kinds) > maxKinds {
		fmt.Fprintf(&out, "and %d more kinds, which -kinds shows\n", len(kinds)-maxKinds)
	}
	for _, reason := range slices.Sorted(maps.Keys(r.open)) {
		fmt.Fprintf(&out, "not counted: %d of %s\n", r.open[reason], reason)
	}
	for _, family := range slices.Sorted(maps.Keys(r.ran)) {
		fmt.Fprintf(&out, "%s %d/%d, ", family, r.differed[family], r.ran[family])
	}
	fmt.Fprintf(&out, "\n%d of %d cases differ (%.3f%%), in %d kinds. MySQL answered %d with an error.", total(r.differed), total(r.ran),
		100*float64(total(r.differed))/float64(total(r.ran)), len(r.kinds), total(r.refused))
	return out.String()
}

// list has a line for each case that differs, which begins with its number.
func (r *report) list() string {
	var out strings.Builder
	for _, kind := range r.sortedKinds() {
		for _, d := range r.kinds[kind] {
			fmt.Fprintf(&out, "%d\t%s\t%s\n", d.number, kind, strings.Replace(strings.TrimSpace(r.example(d)), "\n        ", "\t", 1))
		}
	}
	return out.String()
}

var namePattern = regexp.MustCompile(`\b(?:([ab])\.)?([a-z]\w+)\b`)

func (r *report) example(d *difference) string {
	got, want := d.got, d.want
	rows := d.rows
	if got.Error == 0 && want.Error == 0 && d.aspect() == wrongValue && rows.halves() != nil {
		got.Rows, want.Rows = rowsNotIn(d.got.Rows, d.want.Rows), rowsNotIn(d.want.Rows, d.got.Rows)
		if strings.HasPrefix(d.sql, "SELECT id") || strings.HasPrefix(d.sql, "SELECT a.id") {
			rows = rowOf(slices.Concat(got.Rows, want.Rows, d.want.Rows)[0], len(rows))
		}
	}
	notes := r.columnValues(d.sql, rows)
	if d.lax {
		notes = append(notes, "sql_mode=''")
	}
	return fmt.Sprintf("      %s   %s\n        got %s   want %s\n", d.sql, strings.Join(notes, " "), describe(got), describe(want))
}

func rowsNotIn(rows, others [][]string) [][]string {
	return slices.DeleteFunc(slices.Clone(rows), func(row []string) bool {
		return slices.ContainsFunc(others, func(other []string) bool { return slices.Equal(row, other) })
	})
}

// rowOf returns the scope of one row of a result, which begins with an id for each table.
func rowOf(row []string, tables int) (s scope) {
	for _, text := range row[:tables] {
		id, _ := strconv.Atoi(text) // A wrong id is 0, for which no values are shown.
		s = append(s, idRange{id, id})
	}
	return s
}

// columnValues shows the values of the columns that sql names, unless there are many rows.
func (r *report) columnValues(sql string, rows scope) (notes []string) {
	for _, match := range namePattern.FindAllStringSubmatch(sql, -1) {
		ids := rows[0]
		if match[1] == "b" {
			ids = rows[len(rows)-1]
		}
		if _, isColumn := r.data[0][match[2]]; !isColumn || ids.first < 1 || ids.last-ids.first > 6 || strings.Contains(sql, "(id, "+match[2]+")") {
			continue
		}
		var values []string
		for _, row := range r.data[ids.first-1 : ids.last] {
			values = append(values, row[match[2]])
		}
		if note := "[" + match[0] + "=" + strings.Join(values, ", ") + "]"; !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}

func describe(a testdb.Answer) string {
	if a.Error != 0 {
		return fmt.Sprintf("error %d %.90q", a.Error, a.Message)
	}
	values := make([]string, len(a.Rows))
	for i, row := range a.Rows {
		if values[i] = row[len(row)-1]; a.Columns[len(row)-1].Name == "id" {
			values[i] = "id " + strings.Join(row, "-")
		} else if values[i] != testdb.Null {
			values[i] = fmt.Sprintf("%.90q", values[i])
		}
	}
	if len(values) > 4 {
		values = append(values[:4], "...")
	}
	text := cmp.Or(strings.Join(values, ", "), "no such row") + " " + resultType(a)
	if warns(a) {
		text += " +warning"
	}
	return text
}
