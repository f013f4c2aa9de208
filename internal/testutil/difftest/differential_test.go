package difftest

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/go-sql-driver/mysql"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

var (
	queries         = flag.Int("queries", 2000, "how many queries to run on small tables")
	boundaryQueries = flag.Int("boundary", 1000, "how many queries to run on small tables of boundary values")
	mediumQueries   = flag.Int("medium", 200, "how many queries to run on medium tables")
	firstSeed       = flag.Uint64("seed", 0, "the seed of the first database")
	onlyFamilies    = flag.String("family", "", "run only these `families`, separated by commas")
	useStock        = flag.Bool("stock", true, "check small tables with the rule off too")
	stockPatience   = flag.Duration("medium-stock", 0, "check medium tables with the rule off too, giving each query this long")
	useMySQL        = flag.Bool("mysql", true, "compare with MySQL, if it is installed")
	shown           = flag.Int("show", 2, "how many failures to print for each family, the shortest first")
	showAside       = flag.Bool("aside", false, "log each query that the rule leaves alone, with the reason")
)

const queriesPerDatabase = 50

var (
	ourOperators = regexp.MustCompile(`ThresholdJoin|GroupPrune|CJoin`)
	objectName   = regexp.MustCompile(`\b[tv]\d\b`)
	newDatabase  = []string{"DROP DATABASE IF EXISTS test", "CREATE DATABASE test", "USE test"}
)

// trial is a run of queries on a series of databases.
type trial struct {
	*testing.T
	tallies
	engine *testdb.Session
	// peer is nil without MySQL.
	peer *testdb.Session

	seed uint64
	// history has made the database what it is.
	history []string
}

func (t *trial) exec(statements ...string) {
	t.history = append(t.history, statements...)
	t.engine.Exec(statements...)
	if t.peer != nil {
		t.peer.Exec(statements...)
	}
}

// randomDatabase makes a new database, and returns a generator for it.
func (t *trial) randomDatabase(sc *scale) generator {
	g := generator{Rand: rand.New(rand.NewPCG(t.seed, 3)), scale: sc}
	t.exec(newDatabase...)
	t.history = nil
	for i, ints := range []int{2, 1, 1} {
		added, statements := randomTable(g.Rand, sc, fmt.Sprint("t", i), ints)
		g.tables = append(g.tables, added)
		t.exec(statements...)
	}
	for i := range 2 {
		s := g.derived()
		view := s.asRelation()
		// Its rows change with the tables.
		view.sql, view.rows = fmt.Sprint("v", i), func() []row { return s.rows(newEnv()) }
		g.views = append(g.views, view)
		t.exec(fmt.Sprintf("CREATE VIEW %s AS %s", view.sql, s.sql()))
	}
	return g
}

// oracle returns the answers of a query's whole selection, unless they take too much work.
type oracle func(query) (answers []answer, ok bool)

// attempt is a query that is ready to be checked.
type attempt struct {
	query
	tally   *tally
	answers []answer
	// bind sends its thresholds and limits as parameters.
	bind bool
}

// generate tries more than once for a query that has answers, as one without shows little.
func generate(base generator, f *tally, ask oracle) (a attempt, ok bool) {
	for tries := pick(base.Rand, 1, 3, 3); tries > 0 && len(a.answers) == 0; tries-- {
		g := base
		g.views = slices.Clone(g.views)
		for i := range g.views {
			g.views[i].rows = sync.OnceValue(g.views[i].rows)
		}
		q := f.generate(&g)
		if answers, answered := ask(q); answered {
			a, ok = attempt{q, f, answers, g.oneIn(3)}, true
		}
	}
	return a, ok
}

// each generates n queries, of each family in turn, with writes between them.
func (t *trial) each(sc *scale, n int, ask oracle, try func(attempt)) {
	for t.seed = *firstSeed; n > 0; t.seed++ {
		g := t.randomDatabase(sc)
		for i := uint64(0); i < queriesPerDatabase && n > 0; i, n = i+1, n-1 {
			if g.Float64() < sc.written {
				// Queries must see these whether or not they are committed.
				t.exec(append([]string{pick(g.Rand, "BEGIN", "COMMIT")}, pick(g.Rand, g.tables...).change(g.Rand)...)...)
			}
			f := t.tallies[(t.seed*queriesPerDatabase+i)%uint64(len(t.tallies))]
			// Each query has its own random numbers, so that one on which the oracle times out changes no other.
			own := g
			own.Rand = rand.New(rand.NewPCG(t.seed, g.Uint64()))
			if a, ok := generate(own, f, ask); ok {
				f.run, f.withRows = f.run+1, f.withRows+min(len(a.answers), 1)
				try(a)
			} else {
				f.tooLarge++
			}
		}
	}
	t.Log("\n" + t.String())
}

// record keeps a failure, with the part of the history that concerns it.
func (t *trial) record(a attempt, v verdict, err error, settings ...string) {
	if err == nil {
		return
	}
	if a.bind {
		err = fmt.Errorf("%w\nthe thresholds and limits were bound as parameters", err)
	}
	f, script := a.tally, slices.Concat(settings, a.script())
	used, setUp := objectName.FindAllString(strings.Join(script, " "), -1), []string{}
	for _, statement := range t.history {
		if names := objectName.FindAllString(statement, -1); strings.HasPrefix(statement, "CREATE VIEW") && slices.Contains(used, names[0]) {
			used = append(used, names...)
		}
	}
	for i, statement := range t.history {
		if slices.Contains(used, objectName.FindString(statement)) {
			// A write follows the BEGIN or COMMIT that goes with it.
			if i > 0 && !objectName.MatchString(t.history[i-1]) {
				setUp = append(setUp, t.history[i-1])
			}
			setUp = append(setUp, statement)
		}
	}
	f.failures[v] = append(f.failures[v], failure{t.seed, err, slices.Concat([]string{strings.Join(newDatabase, "; ")}, setUp), script})
}

func (t *trial) run(a attempt, s *testdb.Session) error {
	return a.around(t.Context(), s, func() error { return a.check(t.Context(), s, a.bind, a.answers) })
}

// checkRuleOn records a failure that is the rule's. It returns one that is the stock engine's:
// the rule did not fire, or the statement ends in the same error without it.
func (t *trial) checkRuleOn(a attempt) (stockErr error) {
	leftAlone := false
	err := a.around(t.Context(), t.engine, func() error {
		// The statement comes first, to find the cache as the writes left it.
		wrong := a.check(t.Context(), t.engine, a.bind, a.answers)
		plan, err := t.engine.Query(t.Context(), "EXPLAIN "+plain(a.explained))
		switch {
		case err != nil:
			return cmp.Or(wrong, fmt.Errorf("EXPLAIN: %w", err))
		case ourOperators.MatchString(fmt.Sprint(plan)):
			a.tally.fired++
		default:
			reason := t.engine.Text("SHOW WARNINGS")
			if strings.Contains(reason, "may depend on the spelling") {
				a.tally.spelled++
			}
			if leftAlone = true; *showAside {
				t.Logf("%s: %s\n%s", a.tally.name, plain(a.explained), reason)
			}
		}
		return wrong
	})
	if err == nil || leftAlone || !errors.Is(err, errWrongAnswer) && fmt.Sprint(t.checkRuleOff(a)) == err.Error() {
		return err
	}
	t.record(a, rule, err)
	return nil
}

var errTimedOut = &mysql.MySQLError{Number: 3024}

const ruleOff = "SET tqdb_threshold = OFF"

func (t *trial) checkRuleOff(a attempt) error {
	t.engine.Exec(ruleOff)
	defer t.engine.Exec("SET tqdb_threshold = ON")
	return t.run(a, t.engine)
}

func (t *trial) judgeEngine() {
	t.Run("fired", t.judgeFiring)
	t.Run("rule", func(sub *testing.T) { t.judge(sub, rule) })
	t.Run("stock", func(sub *testing.T) { t.judge(sub, stock) })
}

func TestAgainstBruteForce(t *testing.T) {
	t.Parallel()
	var peer *testdb.Session
	if hasMySQL() {
		peer = startMySQL(t)
	}
	t.Run("Small", func(t *testing.T) { smallTables(t, peer, small, *queries) })
	t.Run("Boundary", func(t *testing.T) { smallTables(t, peer, boundary, *boundaryQueries) })
}

// smallTables holds the engine to the evaluator, and the evaluator to MySQL if there is a peer.
func smallTables(test *testing.T, peer *testdb.Session, sc *scale, n int) {
	t := &trial{T: test, tallies: chosenFamilies(test), engine: testdb.New(test), peer: peer}
	bruteForce := func(q query) ([]answer, bool) { return q.whole().run(newEnv()), true }
	t.each(sc, n, bruteForce, func(a attempt) {
		if err := t.checkRuleOn(a); err != nil {
			t.record(a, stock, err)
		} else if *useStock {
			t.record(a, stock, t.checkRuleOff(a), ruleOff)
		}
		if a.bind = false; peer != nil && !misleadsMySQL(strings.Join(a.script(), " ")) {
			t.record(a, evaluator, t.run(a, peer))
		}
	})
	t.judgeEngine()
	t.Run("evaluator", func(sub *testing.T) {
		if peer == nil {
			startMySQL(sub) // It skips the test, and says why.
		}
		t.judge(sub, evaluator)
	})
}

// mediumTables reaches what small tables cannot: index probes, windows and sweeps.
func mediumTables(test *testing.T, peer *testdb.Session) {
	t := &trial{T: test, tallies: chosenFamilies(test), engine: testdb.New(test), peer: peer}
	ask := func(q query) ([]answer, bool) { return askMySQL(test, peer, q) }
	t.each(medium, *mediumQueries, ask, func(a attempt) {
		// MySQL gives only one of the spellings.
		a.respells = true
		if err := t.checkRuleOn(a); err != nil || *stockPatience == 0 {
			t.record(a, stock, err)
			return
		}
		t.engine.Exec(fmt.Sprint("SET max_execution_time = ", stockPatience.Milliseconds()))
		defer t.engine.Exec("SET max_execution_time = 0")
		if err := t.checkRuleOff(a); !errors.Is(err, errTimedOut) {
			t.record(a, stock, err, ruleOff)
		} else {
			a.tally.tooLarge++
		}
	})
	t.judgeEngine()
}
