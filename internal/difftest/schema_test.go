package difftest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

type columnType struct {
	sql    string
	family family
	values []value
	// integral types take part in arithmetic.
	integral bool
}

func texts(f family, words ...string) (values []value) {
	for _, word := range words {
		values = append(values, value{family: f, text: word})
	}
	return values
}

func numbersOf(ns ...float64) (values []value) {
	for _, n := range ns {
		values = append(values, number(n))
	}
	return values
}

var (
	intType     = columnType{"INT", numbers, numbersOf(1, 2, 0, 3, -1, 4, 5), true}
	columnTypes = []columnType{
		intType, intType, intType, intType,
		{"BIGINT", numbers, numbersOf(2, 1, 3, 0, 4, 1<<40), true},
		{"TINYINT UNSIGNED", numbers, numbersOf(1, 0, 2, 3, 255), false},
		{"DECIMAL(4,1)", numbers, numbersOf(1, 2, 1.5, 0, -1), false},
		{"DOUBLE", numbers, numbersOf(2, 1, 1.5, 0), false},
		{"VARCHAR(8)", foldedText, texts(foldedText, "a", "A", "e", "é", "b", "E", "", "ab", "a,"), false},
		{"VARCHAR(12)", foldedText, texts(foldedText, "A", "b", "e", "Ab", ",b"), false},
		{"VARCHAR(8) COLLATE utf8mb4_bin", exactText, texts(exactText, "a", "A", "b", "", "ab"), false},
		{"DATE", dates, texts(dates, "2020-01-01", "1969-12-31", "2020-02-29"), false},
	}
)

type table struct {
	name     string
	columns  []columnType
	rows     []row
	nullable []bool
	// keyWidth is how many of the first columns are the primary key.
	keyWidth int
}

func pick[T any](rng *rand.Rand, from ...T) T { return from[rng.IntN(len(from))] }

func oneIn(rng *rand.Rand, n int) bool { return rng.IntN(n) == 0 }

// randomTable returns a table and the statements that make it.
func randomTable(rng *rand.Rand, name string) (*table, []string) {
	t := &table{name: name, columns: []columnType{intType}}
	for range 1 + rng.IntN(3) {
		t.columns = append(t.columns, pick(rng, columnTypes...))
	}
	keyWidth := pick(rng, 0, 0, 1, 2)
	var definitions []string
	t.keyWidth, t.nullable = keyWidth, make([]bool, len(t.columns))
	for i, typ := range t.columns {
		definitions = append(definitions, fmt.Sprintf("c%d %s", i, typ.sql))
		if t.nullable[i] = i >= keyWidth && !oneIn(rng, 4); !t.nullable[i] {
			definitions[i] += " NOT NULL"
		}
	}
	if keyWidth > 0 {
		definitions = append(definitions, "PRIMARY KEY ("+strings.Join([]string{"c0", "c1"}[:keyWidth], ", ")+")")
	}
	if oneIn(rng, 2) {
		definitions = append(definitions, pick(rng, "KEY (c0)", "KEY (c1)", "KEY (c1, c0)"))
	}
	statements := []string{fmt.Sprintf("CREATE TABLE %s (%s)", name, strings.Join(definitions, ", "))}

	return t, append(statements, t.insert(rng, pick(rng, 0, 1, 5, 6, 6, 7, 7, 8, 8, 8, 9, 9, 10, 10, 10, 11, 12, 12, 13, 14))...)
}

func (t *table) randomValue(rng *rand.Rand, column int) value {
	if t.nullable[column] && oneIn(rng, 7) {
		return null
	}
	// The first values are the most common, so that joins match.
	values := t.columns[column].values
	return values[rng.IntN(min(len(values), 2+rng.IntN(len(values))))]
}

// insert adds up to n rows, and returns the statement, if any, that does the same.
func (t *table) insert(rng *rand.Rand, n int) []string {
	var tuples []string
	for range n {
		r, literals := make(row, len(t.columns)), make([]string, len(t.columns))
		for i := range r {
			r[i] = t.randomValue(rng, i)
			literals[i] = r[i].literal()
		}
		sameKey := func(other row) bool { return t.keyWidth > 0 && other[:t.keyWidth].key() == r[:t.keyWidth].key() }
		if !slices.ContainsFunc(t.rows, sameKey) {
			t.rows, tuples = append(t.rows, r), append(tuples, "("+strings.Join(literals, ", ")+")")
		}
	}
	if len(tuples) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("INSERT INTO %s VALUES %s", t.name, strings.Join(tuples, ", "))}
}

// change makes a random write, and returns the statement, if any, that does the same.
func (t *table) change(rng *rand.Rand) []string {
	target, last := pick(rng, intType.values...), len(t.columns)-1
	isTarget := func(r row) bool { return r[0] == target }
	switch choice := rng.IntN(3); {
	case choice == 0 || len(t.rows) > 14:
		t.rows = slices.DeleteFunc(t.rows, isTarget)
		return []string{fmt.Sprintf("DELETE FROM %s WHERE c0 = %s", t.name, target)}
	case choice == 1 && last >= t.keyWidth:
		v := t.randomValue(rng, last)
		for _, r := range t.rows {
			if isTarget(r) {
				r[last] = v
			}
		}
		return []string{fmt.Sprintf("UPDATE %s SET c%d = %s WHERE c0 = %s", t.name, last, v.literal(), target)}
	default:
		return t.insert(rng, 2)
	}
}
