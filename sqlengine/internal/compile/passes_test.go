package compile

import (
	"slices"
	"strings"
	"testing"
	_ "unsafe" // For go:linkname.

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAChangeInUpstreamsRulesIsRefused(t *testing.T) {
	_, err := buildLists(generalPasses())
	require.NoError(t, err)
	for want, change := range map[string]func([]analyzer.Rule) []analyzer.Rule{
		"has the rule RuleId(999) in the batch once-before, and tqdb does not know it": func(rules []analyzer.Rule) []analyzer.Rule {
			return append(rules, analyzer.Rule{Id: 999})
		},
		"once-before has the rules [applyDefaultSelectLimit replaceCountStar": func(rules []analyzer.Rule) []analyzer.Rule { return rules[1:] },
		"once-before has the rules [validateGroupBy pushNotFilters": func(rules []analyzer.Rule) []analyzer.Rule {
			slices.Reverse(rules)
			return rules
		},
	} {
		batches := generalPasses()
		batches[1].upstream = change(slices.Clone(batches[1].upstream))
		_, err := buildLists(batches)
		assert.ErrorContains(t, err, want)
	}
}

//go:linkname upstreamShortList github.com/dolthub/go-mysql-server/sql/analyzer.getBatchesForNode
func upstreamShortList(*plan.Scope, sql.Node, *sql.QueryFlags) ([]*analyzer.Batch, bool)

// stockNames leaves out the one rule that the short lists drop.
func stockNames(batches ...*analyzer.Batch) (names []string) {
	for _, b := range batches {
		for i := 0; b != nil && i < len(b.Rules); i++ {
			if name := b.Rules[i].Id.String(); !strings.HasPrefix(name, "RuleId(") && name != "applyHashIn" {
				names = append(names, name)
			}
		}
	}
	return names
}

func TestShortListsHaveUpstreamsRulesForTheSameStatements(t *testing.T) {
	databases := memory.NewDBProvider(memory.NewDatabase("test"))
	ctx := sql.NewContext(t.Context(), sql.WithSession(memory.NewSession(sql.NewBaseSession(), databases)))
	ctx.SetCurrentDatabase("test")
	engine := gms.NewDefault(databases)
	_, rows, _, err := engine.Query(ctx, "CREATE TABLE t (a INT, b INT)")
	require.NoError(t, err)
	_, err = sql.RowIterToRows(ctx, rows)
	require.NoError(t, err)
	ours, err := passLists()
	require.NoError(t, err)
	for text, isSimple := range map[string]bool{
		"SELECT a FROM t":                                 true,
		"SELECT a FROM t WHERE b = 1":                     true,
		"SELECT a FROM t x":                               false,
		"SELECT a FROM t ORDER BY b":                      false,
		"SELECT (SELECT 1 FROM t) FROM t":                 false,
		"INSERT INTO t VALUES (1, 2)":                     true,
		"INSERT INTO t SELECT * FROM t":                   false,
		"UPDATE t SET a = 1 WHERE b = 2":                  true,
		"UPDATE t, t u SET t.a = u.b":                     false,
		"UPDATE t SET a = 1 WHERE b IN (SELECT 1 FROM t)": false,
		"DELETE FROM t WHERE b = 2":                       true,
		"DELETE t FROM t, t u":                            false,
	} {
		n, _, _, flags, err := planbuilder.New(ctx, engine.Analyzer.Catalog, nil).Parse(text, nil, false)
		require.NoError(t, err, text)
		theirs, _ := upstreamShortList(nil, n, flags)
		short := ours.shortListFor(n, flags)
		assert.Equal(t, isSimple, short != nil, text)
		assert.Equal(t, isSimple, theirs != nil, text)
		if !strings.HasPrefix(text, "SELECT") {
			assert.Subset(t, append(stockNames(short), "optimizeJoins", "trackProcess"), stockNames(theirs...), text)
		}
	}
}
