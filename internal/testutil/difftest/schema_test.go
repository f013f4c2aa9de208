package difftest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

type columnType struct {
	sql    string
	kind   kind
	values []value
	// integral types take part in arithmetic.
	integral bool
}

func texts(f kind, words ...string) (values []value) {
	for _, word := range words {
		values = append(values, parse(word, f))
	}
	return values
}

func numbersOf(ns ...float64) (values []value) {
	for _, n := range ns {
		values = append(values, number(n))
	}
	return values
}

type table struct {
	*scale
	name     string
	columns  []columnType
	rows     []row
	nullable []bool
	// keyWidth is how many of the first columns are the primary key.
	keyWidth int
}

func pick[T any](rng *rand.Rand, from ...T) T { return from[rng.IntN(len(from))] }

func oneIn(rng *rand.Rand, n int) bool { return rng.IntN(n) == 0 }

// randomTable returns a table whose first columns are INT, and the statements that make it.
func randomTable(rng *rand.Rand, sc *scale, name string, ints int) (*table, []string) {
	t := &table{scale: sc, name: name, columns: slices.Repeat(sc.types[:1], ints)}
	for width := 2 + rng.IntN(3); len(t.columns) < width; {
		t.columns = append(t.columns, pick(rng, sc.types...))
	}
	keyWidth := pick(rng, sc.keyWidths...)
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
	indexes := []string{"KEY (c0)", "KEY (c1)", "KEY (c1, c0)"}
	for i := 2; i < len(t.columns); i++ {
		indexes = append(indexes, fmt.Sprintf("KEY (c%d)", i))
	}
	for _, index := range indexes {
		if rng.Float64() < sc.indexed {
			definitions = append(definitions, index)
		}
	}
	statements := []string{fmt.Sprintf("CREATE TABLE %s (%s)", name, strings.Join(definitions, ", "))}

	return t, append(statements, t.insert(rng, pick(rng, sc.sizes...))...)
}

func (t *table) randomValue(rng *rand.Rand, column int) value {
	if t.nullable[column] && oneIn(rng, 7) {
		return null
	}
	return t.draw(rng, t.columns[column].values)
}

// insert adds up to n rows, and returns the statement, if any, that does the same.
func (t *table) insert(rng *rand.Rand, n int) []string {
	var tuples []string
	keys := map[string]bool{}
	for _, r := range t.rows {
		keys[r[:t.keyWidth].key()] = true
	}
	for range n {
		r, literals := make(row, len(t.columns)), make([]string, len(t.columns))
		for i := range r {
			r[i] = t.randomValue(rng, i)
			literals[i] = r[i].literal()
		}
		if key := r[:t.keyWidth].key(); t.keyWidth == 0 || !keys[key] {
			keys[key] = true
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
	target, last := pick(rng, t.columns[0].values...), len(t.columns)-1
	isTarget := func(r row) bool { return r[0] == target }
	switch choice := rng.IntN(3); {
	case choice == 0 || len(t.rows) > slices.Max(t.sizes):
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
