package main

import (
	"testing"
	"time"
)

func TestSameRows(t *testing.T) {
	one := func(value any) [][]any { return [][]any{{value}} }
	for _, c := range []struct {
		name          string
		got, want     [][]any
		ordered, same bool
	}{
		{"a rounded average", one([]byte("0.3333")), one(1.0 / 3), true, true},
		{"a wrong last place", one([]byte("0.333334")), one(1.0 / 3), true, false},
		{"too few places", one([]byte("0.33")), one(1.0 / 3), true, false},
		{"trailing zeros", one([]byte("10.00")), one(int64(10)), true, true},
		{"a cent in a large sum", one([]byte("56586554400.73")), one("56586554400.74"), true, false},
		{"a date", one([]byte("1995-03-05")), one(time.Date(1995, 3, 5, 0, 0, 0, 0, time.UTC)), true, true},
		{"NULL for zero", one(nil), one(0.0), true, false},
		{"a missing row", nil, one(1), false, false},
		{"another order, where any will do", [][]any{{10}, {nil}, {9}}, [][]any{{9}, {10}, {nil}}, false, true},
		{"another order, where one is asked for", [][]any{{10}, {9}}, [][]any{{9}, {10}}, true, false},
		{"other duplicates", [][]any{{1}, {1}, {2}}, [][]any{{1}, {2}, {2}}, false, false},
	} {
		if err := sameRows(c.got, c.want, c.ordered); (err == nil) != c.same {
			t.Errorf("%s: got %v, want the same: %t", c.name, err, c.same)
		}
	}
}
