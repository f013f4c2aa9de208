package exprtest

import (
	"flag"
	"log/slog"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

var (
	caseCount    = flag.Int("cases", 10000, "how many cases to run")
	seed         = flag.Uint64("seed", 1, "the seed of the tables and the cases")
	onlyFamilies = flag.String("family", "", "run only these `families`, separated by commas: "+strings.Join(slices.Compact(slices.Clone(families)), ", "))
	mysqlAddr    = flag.String("mysql", "", "use the MySQL at this `address`, as root with no password, in place of starting one. It needs its time zone tables")
	testedAddr   = flag.String("tested", "", "test the server at this `address`, in place of starting tqdb")
	maxKinds     = flag.Int("kinds", 40, "how many kinds of difference to show")
	maxExamples  = flag.Int("examples", 2, "how many examples of each kind to show")
	matchKinds   = flag.String("match", "", "show only the kinds that match this `regexp`")
	listFile     = flag.String("list", "", "write every case that differs to this `file`, one a line")
	againFile    = flag.String("again", "", "run only the cases in this `file`, which -list wrote with the same seed and families")
	showLog      = flag.Bool("log", false, "show tqdb's log, which has the stack of each internal error")
)

func TestMain(m *testing.M) {
	if flag.Parse(); !*showLog {
		slog.SetDefault(slog.New(slog.DiscardHandler))
	}
	m.Run()
}

func reference(t *testing.T) testdb.Server {
	if *mysqlAddr != "" {
		return testdb.Server{Addr: *mysqlAddr, IsMySQL: true}
	}
	return testdb.MySQL(t)
}

// compare runs cases on a server, with some settings, and on MySQL.
func compare(t *testing.T, tested, mysql testdb.Server, numbers []int, from []string, settings ...string) *report {
	data := newDataset(*seed)
	j, r := judge{newServer(t, tested, data, settings...), newServer(t, mysql, data)}, newReport(data)
	for _, n := range numbers {
		c := newCase(*seed, n, from)
		a := answers{j.tested.run(c), j.mysql.run(c)}
		const syntaxError = 1064
		require.NotEqual(t, syntaxError, a.want.Error, "the generator wrote %s", c.statement)
		if r.ran[c.family]++; a.want.Error != 0 {
			r.refused[a.want.Error]++
		}
		if a.aspect() == "" {
			continue
		}
		if d, reason := j.explain(c, a); d != nil {
			d.number = n
			r.add(c, d)
		} else {
			r.open[reason]++
		}
	}
	return r
}

func upTo(count int) []int {
	numbers := make([]int, count)
	for n := range numbers {
		numbers[n] = n
	}
	return numbers
}

// caseNumbers returns the numbers of the cases that the flags ask for.
func caseNumbers(t *testing.T) (numbers []int) {
	if *againFile == "" {
		return upTo(*caseCount)
	}
	list, err := os.ReadFile(*againFile)
	require.NoError(t, err)
	for line := range strings.Lines(string(list)) {
		field, _, _ := strings.Cut(line, "\t")
		n, err := strconv.Atoi(field)
		require.NoError(t, err)
		numbers = append(numbers, n)
	}
	return numbers
}

func TestExpressions(t *testing.T) {
	from := families
	if *onlyFamilies != "" {
		from = strings.Split(*onlyFamilies, ",")
		require.Subset(t, families, from)
	}
	match, err := regexp.Compile(*matchKinds)
	require.NoError(t, err)
	tested := testdb.Server{Addr: *testedAddr}
	if tested.Addr == "" {
		tested = testdb.Serve(t, sqlengine.Config{})
	}
	r := compare(t, tested, reference(t), caseNumbers(t), from)
	t.Log("\n" + r.text(match, *maxKinds, *maxExamples))
	if *listFile != "" {
		require.NoError(t, os.WriteFile(*listFile, []byte(r.list()), 0o600))
	}
	if n := r.internalErrors(); n > 0 {
		t.Errorf("%d cases gave an internal error", n)
	}
	if isQuickRun() {
		requireOnlyKnown(t, r.list())
	} else if total(r.differed)*1000 > total(r.ran) {
		t.Error("more than 0.1% of the cases differ")
	}
}

// isQuickRun reports whether the cases are those that make test runs.
func isQuickRun() (quick bool) {
	quick = true
	flag.Visit(func(f *flag.Flag) {
		quick = quick && !slices.Contains([]string{"cases", "seed", "family", "again"}, f.Name)
	})
	return quick
}

// requireOnlyKnown fails on any difference that has not been recorded. To record them, give -list testdata/known.txt.
func requireOnlyKnown(t *testing.T, list string) {
	known, err := os.ReadFile("testdata/known.txt")
	require.NoError(t, err)
	require.ElementsMatch(t, slices.Collect(strings.Lines(string(known))), slices.Collect(strings.Lines(list)))
}

// TestCalibration compares MySQL with itself, as it is and with one rule changed.
func TestCalibration(t *testing.T) {
	if *onlyFamilies != "" {
		t.Skip("it does not depend on the family")
	}
	mysql := reference(t)
	same := compare(t, mysql, mysql, upTo(1000), families)
	require.Empty(t, same.kinds)
	require.Empty(t, same.open)
	require.Less(t, total(same.refused), 150, "most cases must have a value to compare")

	changed := compare(t, mysql, mysql, upTo(500), []string{"number"}, "SET div_precision_increment = 5")
	require.NotEmpty(t, changed.kinds)
	require.Equal(t, "value: {n} / {n}", changed.sortedKinds()[0])
}

func TestLimitMakesTheRuleFire(t *testing.T) {
	s := newServer(t, testdb.Serve(t, sqlengine.Config{}), newDataset(*seed))
	limited, taken := 0, 0
	for n := range 1000 {
		if c := newCase(*seed, n, families); strings.HasSuffix(c.statement, noLimit) {
			limited++
			if slices.ContainsFunc(s.query("EXPLAIN "+c.statement, c.lax).Rows, func(row []string) bool { return strings.Contains(row[0], "ThresholdJoin") }) {
				taken++
			}
		}
	}
	require.Greater(t, taken, limited*3/4)
}
