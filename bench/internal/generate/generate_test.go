package generate

import (
	"math"
	"strings"
	"testing"
)

func TestSeedDecidesQueries(t *testing.T) {
	same := 0
	for n := 1; n <= 100; n++ {
		query := NewSource(1, n).Next()
		if again := NewSource(1, n).Next(); again != query {
			t.Errorf("query %d is %v, and then %v", n, query, again)
		}
		if NewSource(2, n).Next() == query {
			same++
		}
	}
	if same > 0 {
		t.Errorf("seeds 1 and 2 share %d queries", same)
	}
}

func TestEveryConstructAppearsInBothSchemas(t *testing.T) {
	seen := map[[2]string]bool{}
	for n := 1; n <= 500; n++ {
		source := NewSource(1, n)
		seen[[2]string{source.Schema.name, source.Construct}] = true
		if query := source.Next(); strings.ContainsAny(query.MySQL+query.DuckDB, "«¦»!") {
			t.Errorf("%s has a dialect mark or a formatting error: %v", source.Name, query)
		}
	}
	if want := 2 * len(Constructs()); len(seen) != want {
		t.Errorf("there are %d pairs of a schema and a construct, and should be %d", len(seen), want)
	}
}

func TestEstimateAllowsForSkew(t *testing.T) {
	child, note := &node{table: App.tables[1]}, &node{table: App.tables[2]}
	got := newJoin(child).rowsWith(ref{child.columns[1], child}, ref{note.columns[1], note})
	// Without skew there would be 1.5 million rows.
	if want := 85e6; math.Abs(got/want-1) > 0.2 {
		t.Errorf("child joined to note has an estimated %g rows, and should have about %g", got, want)
	}
}
