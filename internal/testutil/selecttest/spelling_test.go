package selecttest

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// workaround is a way to write a query that changes its plan on MySQL, and not its meaning. Each is a bit of a set.
// The fault of MySQL 8.4.2 that calls for one is described where the generator offers it.
type workaround uint

const (
	nullableColumns workaround = 1 << iota
	sortedGroups
	groupedBeneath
	secondTable
	sortedLast
	shieldedTables
	shieldedSubqueries
	searchedSets
	wrappedConditions
	wrappedArguments
	allWorkarounds workaround = 1<<iota - 1
)

// instead is plain, or in a spelling with the workaround its equivalent. It is gone if plain is.
func (w workaround) instead(plain, equivalent *node) *node {
	return &node{write: func(r *rendering) string {
		if text := r.text(plain); text == "" || r.workarounds&w == 0 {
			return text
		}
		return r.text(equivalent)
	}}
}

// around puts some text on both sides of a node.
func (w workaround) around(before string, n *node, after string) *node {
	return w.instead(n, seq(before, n, after))
}

// shield makes MySQL store a query's rows before it reads them.
func (w workaround) shield(query *node) *node {
	return w.around("SELECT * FROM (", query, ") shield LIMIT 1000000000")
}

// spellings returns the query as it is, with all workarounds, with each alone, and with all but each. One may meet another fault.
func (s statement) spellings() []string {
	sets := []workaround{0, allWorkarounds}
	for w := workaround(1); w < allWorkarounds; w <<= 1 {
		sets = append(sets, w, allWorkarounds&^w)
	}
	var texts []string
	for _, set := range sets {
		if text := (&rendering{texts: map[*node]string{}, workarounds: set}).text(s.root); !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}

// TestSpellings checks that the spellings of a query mean the same, since the judge accepts MySQL's answer to any of them.
func TestSpellings(t *testing.T) {
	server := &server{Server: testdb.Serve(t, sqlengine.Config{})}
	respelled := 0
	for seed := *firstSeed; seed <= *firstSeed+uint64(*queryCount/10_000); seed++ {
		s, on := newSchema(seed), newDatabase(t, server, *timeout)
		require.NoError(t, on.load(s))
		for n := range 100 {
			query := render(newQuery(s, seed, n, nil))
			want := on.ask(query.text)
			for _, text := range query.spellings()[1:] {
				respelled++
				if answer := on.ask(text); !slices.Equal(canonical(query, want), canonical(query, answer)) {
					t.Errorf("-seed %d, query %d: the answers differ\n%s\n%s\n%s", seed, n, query.text, text, describe(query, outcome{got: answer, want: want}))
					break
				}
			}
		}
		on.drop()
	}
	require.Greater(t, respelled, 100)
}
