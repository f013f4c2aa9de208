package difftest

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// verdict names what a failure is held against.
type verdict string

const (
	rule  verdict = "rule"
	stock verdict = "stock"
	// evaluator is wrong where MySQL disagrees with it, or else MySQL is.
	evaluator verdict = "evaluator"
)

type failure struct {
	seed uint64
	err  error
	// setUp makes the data, and script shows the fault.
	setUp, script []string
}

// tally is what came of one family's queries.
type tally struct {
	family
	run, fired, withRows, tooLarge int
	// spelled counts those left alone because a derived table's spelling of some text could show.
	spelled  int
	failures map[verdict][]failure
}

type tallies []*tally

// chosenFamilies returns an empty tally for each family that -family allows.
func chosenFamilies(t *testing.T) (chosen tallies) {
	var names []string
	for _, f := range families {
		if names = append(names, f.name); *onlyFamilies == "" || slices.Contains(strings.Split(*onlyFamilies, ","), f.name) {
			chosen = append(chosen, &tally{family: f, failures: map[verdict][]failure{}})
		}
	}
	require.NotEmpty(t, chosen, "the families are %s", strings.Join(names, ", "))
	return chosen
}

func (all tallies) total() *tally {
	total := &tally{family: family{name: "all"}, failures: map[verdict][]failure{}}
	for _, f := range all {
		total.run, total.fired, total.withRows, total.tooLarge = total.run+f.run, total.fired+f.fired, total.withRows+f.withRows, total.tooLarge+f.tooLarge
		for v, failures := range f.failures {
			total.failures[v] = append(total.failures[v], failures...)
		}
	}
	return total
}

func (all tallies) String() string {
	lines := []string{"family\trun\ttoo large\twith rows\tfired\trule wrong\tstock wrong\tevaluator wrong"}
	for _, f := range append(slices.Clone(all), all.total()) {
		lines = append(lines, fmt.Sprintf("%s\t%d\t%d\t%d\t%.1f%%\t%d\t%d\t%d", f.name, f.run, f.tooLarge, f.withRows,
			100*float64(f.fired)/float64(max(f.run, 1)), len(f.failures[rule]), len(f.failures[stock]), len(f.failures[evaluator])))
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	// A strings.Builder takes all that it is given.
	_, _ = fmt.Fprintln(table, strings.Join(lines, "\n"))
	_ = table.Flush()
	return text.String()
}

// judge fails the test with each family's shortest failures.
func (all tallies) judge(t *testing.T, v verdict) {
	for _, f := range all {
		failures := f.failures[v]
		slices.SortStableFunc(failures, func(a, b failure) int {
			return cmp.Compare(len(strings.Join(a.script, "")), len(strings.Join(b.script, "")))
		})
		if len(failures) > 0 {
			t.Errorf("%s: %d of %d queries failed", f.name, len(failures), f.run)
		}
		for _, failed := range failures[:min(len(failures), *shown)] {
			t.Logf("%s, seed %d:\n%s", f.name, failed.seed, failed.pasteable(t))
		}
	}
}

// pasteable returns the failure as input for a client. Long data go to a file that outlives the test.
func (f failure) pasteable(t *testing.T) string {
	const longest = 8 << 10
	setUp := strings.Join(f.setUp, ";\n") + ";\n"
	if len(setUp) > longest {
		file, err := os.CreateTemp("", "difftest-*.sql")
		require.NoError(t, err)
		_, err = file.WriteString(setUp)
		require.NoError(t, cmp.Or(err, file.Close()))
		setUp = "source " + file.Name() + "\n"
	}
	return setUp + plain(strings.Join(f.script, ";\n")) + ";\n-- " + strings.ReplaceAll(f.err.Error(), "\n", "\n-- ")
}

// judgeFiring checks that the queries put the rule to work, and that enough of them have answers.
func (all tallies) judgeFiring(t *testing.T) {
	for _, f := range all {
		// A small run may fall short by chance, by up to three standard deviations.
		expected := f.leastFired * float64(f.run)
		if f.leastFired == 1 {
			// The other shares have room for these.
			expected -= float64(f.spelled)
		}
		assert.GreaterOrEqual(t, float64(f.fired), math.Floor(expected-3*math.Sqrt(expected*(1-f.leastFired))), "the rule fired on too few of %d queries of %s", f.run, f.name)
	}
	total := all.total()
	assert.Greater(t, total.withRows, total.run/4, "queries with answers")
	assert.Less(t, total.tooLarge, total.run, "queries too large for the oracle")
}
