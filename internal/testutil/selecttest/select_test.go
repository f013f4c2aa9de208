package selecttest

import (
	"flag"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/metamorphic"
	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

var (
	queryCount  = flag.Int("queries", 2000, "how many queries to run")
	firstSeed   = flag.Uint64("seed", 1, "the seed of the first schema and its queries. Each further schema takes the next seed")
	onlyQuery   = flag.Int("only", -1, "run only the query with this `number` of each seed")
	mysqlAddr   = flag.String("mysql", "", "use the MySQL at this `address`, as root with no password, in place of starting one")
	testedAddr  = flag.String("tested", "", "test the server at this `address`, in place of starting tqdb")
	leftOut     = flag.String("without", "", "leave out these `features`, separated by commas: "+strings.Join(features, ", "))
	maxFailures = flag.Int("failures", 10, "how many failures to shrink and show. The rest are counted")
	timeout     = flag.Duration("timeout-query", 5*time.Second, "how long the tested server may take for a query. MySQL gets a tenth")
	shrinkTime  = flag.Duration("shrink", 20*time.Second, "how long to shrink each failure")
	showFaults  = flag.Bool("faults", false, "also shrink and show the queries on which MySQL gives both answers")
	onlyRows    = flag.Bool("rows", false, "show only the failures in which the rows are wrong")
	showRefused = flag.Bool("refused", false, "show the queries that MySQL refuses or is too slow for")
)

// Queries on large tables take longer, so a seed has fewer of them.
const queriesPerSeed, queriesPerLargeSeed = 400, 100

func reference(t *testing.T) *server {
	if *mysqlAddr != "" {
		return &server{Server: testdb.Server{Addr: *mysqlAddr, IsMySQL: true}}
	}
	// With this, its commits outlast a crash of the process.
	return &server{Server: testdb.MySQL(t, "--innodb-flush-log-at-trx-commit=2")}
}

// run is a comparison of two servers.
type run struct {
	tested, mysql *server
	without       []string
	// modes returns the settings under which the tested server runs each query of a seed.
	modes func(seed uint64) [][]setting
	// failed receives up to shown failures, shrunk.
	failed func(t *testing.T, reproduction string)
	shown  int
}

func (r run) compare(t *testing.T, queries int) *report {
	result := newReport()
	t.Run("seed", func(t *testing.T) {
		for seed := *firstSeed; queries > 0; seed++ {
			count := min(queries, queriesPerSeed)
			if isLarge(seed) {
				count = min(queries, queriesPerLargeSeed)
			}
			queries -= count
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				r.compareSeed(t, seed, count, result)
			})
		}
	})
	return result
}

func (r run) compareSeed(t *testing.T, seed uint64, count int, result *report) {
	s := newSchema(seed)
	on := newDatabases(t, r.tested, r.mysql, s)
	defer on.drop()
	for n := range count {
		if *onlyQuery >= 0 && n != *onlyQuery {
			continue
		}
		root := newQuery(s, seed, n, r.without)
		query := render(root)
		want := on.reference(query)
		if *showRefused && want.Error != 0 {
			t.Logf("error %d: %s\n%s", want.Error, want.Message, query.text)
		}
		worst := outcome{verdict: same}
		if !r.tested.IsMySQL {
			// The first mode may then be given a plan that was made for other values.
			on.tested.ask(withOtherValues(query.text), r.modes(seed)[0]...)
		}
		for _, settings := range r.modes(seed) {
			o := on.judge(query, want, settings)
			if worst.verdict == same || o.verdict.isFailure() {
				worst = o
			}
			if !o.verdict.isFailure() && (o.verdict != mysqlFault || !*showFaults) {
				continue
			}
			if (!*onlyRows || o.verdict == wrongRows) && result.claim(o, r.shown) {
				scratch := newDatabases(t, r.tested, r.mysql, s)
				small := shrinker{scratch, s, root, settings, o, time.Now().Add(*shrinkTime)}
				r.failed(t, fmt.Sprintf("-- %s: -seed %d -queries %d -only %d\n%s", o.verdict, seed, n+1, n, small.shrink()))
				scratch.drop()
			} else {
				t.Logf("%s: -seed %d -queries %d -only %d", o.verdict, seed, n+1, n)
			}
			break
		}
		result.add(query, worst)
	}
}

var comparedValue = regexp.MustCompile(`\w\.\w+ (?:[<=>]+|BETWEEN|(?:NOT )?IN) \(?(?:-?\d|'[a-z])`)

// withOtherValues changes a digit or a letter of the literals that a query compares its columns with.
func withOtherValues(query string) string {
	return comparedValue.ReplaceAllStringFunc(query, func(match string) string {
		last := len(match) - 1
		if match[last] <= '9' {
			return match[:last] + string('1'+(match[last]-'0')%9)
		}
		return match[:last] + "b"
	})
}

var rewriting = setting{metamorphic.Rewrites, "ON"}

// tqdbModes has the threshold rule on and off, each also with every rewrite. Every other seed with large tables has a small budget of memory too.
func tqdbModes(seed uint64) [][]setting {
	on, off := setting{"tqdb_threshold", "ON"}, setting{"tqdb_threshold", "OFF"}
	modes := [][]setting{{on}, {off}, {on, rewriting}, {off, rewriting}}
	if isLarge(seed) && seed%2 == 1 {
		return append(modes, []setting{on, smallBudget}, []setting{off, smallBudget}, []setting{off, rewriting, smallBudget})
	}
	return modes
}

func onlyMode(settings ...setting) func(uint64) [][]setting {
	return func(uint64) [][]setting { return [][]setting{settings} }
}

func show(t *testing.T, reproduction string) { t.Error("\n" + reproduction) }

func TestSelect(t *testing.T) {
	r := run{tested: &server{Server: testdb.Server{Addr: *testedAddr}}, mysql: reference(t), modes: tqdbModes, failed: show, shown: *maxFailures}
	if *leftOut != "" {
		r.without = strings.Split(*leftOut, ",")
		require.Subset(t, features, r.without)
	}
	switch {
	case r.tested.Addr == "":
		metamorphic.Enable()
		r.tested.Server = testdb.Serve(t, sqlengine.Config{})
	case r.tested.Client(t).Ask("SELECT @@tqdb_threshold").Error != 0:
		// The tested server is a MySQL. Under a second plan it shows its own faults, and any query that has two right answers.
		r.modes = func(uint64) [][]setting { return [][]setting{{usingPlan(firstPlan)}, {usingPlan(otherPlans[0])}} }
	default:
		// Only a server in this process can be made to take every rewrite.
		r.modes = func(seed uint64) [][]setting {
			return slices.DeleteFunc(tqdbModes(seed), func(mode []setting) bool { return slices.Contains(mode, rewriting) })
		}
	}
	hits := metrics.PlanCacheHits.Load()
	result := r.compare(t, *queryCount)
	if hits = metrics.PlanCacheHits.Load() - hits; *testedAddr == "" && *onlyQuery < 0 {
		t.Log("runs of a kept plan: ", hits)
		assert.Greater(t, hits, int64(*queryCount/4))
	}
	t.Log("\n", result, "\nrestarts of MySQL: ", r.mysql.restarts)
	if result.all.failed > 0 {
		t.Errorf("%d of %d queries failed", result.all.failed, result.all.queries)
	}
}

// TestCalibration compares MySQL with itself, as it is and with a fault put in.
func TestCalibration(t *testing.T) {
	mysql := reference(t)
	result := run{tested: mysql, mysql: mysql, modes: onlyMode(usingPlan(firstPlan)), failed: show, shown: 3}.compare(t, 800)
	require.Zero(t, result.all.failed)
	require.Less(t, result.all.refused, 16, "nearly all queries must be valid")
	require.Greater(t, result.all.withRows, 500, "most queries must give rows")
	for feature, count := range result.byFeature {
		require.NotZero(t, count.queries, feature)
	}

	// A server that stops after two rows is caught, and any query of three rows shows it.
	var reproduction string
	keep := func(_ *testing.T, text string) { reproduction = text }
	result = run{tested: mysql, mysql: mysql, modes: onlyMode(usingPlan(firstPlan), setting{"sql_select_limit", "2"}), failed: keep, shown: 1}.compare(t, 20)
	require.NotZero(t, result.all.failed)
	require.Contains(t, reproduction, "-- got:  2 rows")
	require.Less(t, len(reproduction), 700, reproduction)

	if *mysqlAddr == "" {
		checkCrash(t, mysql)
	}
}
