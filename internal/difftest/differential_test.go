package difftest

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tqdb/tqdb/internal/testdb"
)

var (
	queries       = flag.Int("queries", 2500, "how many queries to run on small tables")
	mediumQueries = flag.Int("medium", 200, "how many queries to run on medium tables")
	firstSeed     = flag.Uint64("seed", 0, "the seed of the first database")
	onlyFamilies  = flag.String("family", "", "run only these `families`, separated by commas")
	useStock      = flag.Bool("stock", true, "check small tables with the rule off too")
	useMariaDB    = flag.Bool("mariadb", true, "compare with MariaDB, if it is installed")
	shown         = flag.Int("show", 2, "how many failures to print for each family, the shortest first")
	showAside     = flag.Bool("aside", false, "log each query that the rule leaves alone, with the reason")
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
	// peer is nil without MariaDB.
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

// each generates n queries, of each family in turn, with writes between them.
func (t *trial) each(sc *scale, n int, try func(f *tally, q query, bind bool)) {
	for t.seed = *firstSeed; n > 0; t.seed++ {
		base := t.randomDatabase(sc)
		for i := 0; i < queriesPerDatabase && n > 0; i, n = i+1, n-1 {
			g := base
			if g.Float64() < sc.written {
				// Queries must see these whether or not they are committed.
				t.exec(append([]string{pick(g.Rand, "BEGIN", "COMMIT")}, pick(g.Rand, g.tables...).change(g.Rand)...)...)
			}
			g.views = slices.Clone(g.views)
			for i := range g.views {
				g.views[i].rows = sync.OnceValue(g.views[i].rows)
			}
			f := t.tallies[(t.seed*queriesPerDatabase+uint64(i))%uint64(len(t.tallies))]
			try(f, f.generate(&g), g.oneIn(3))
		}
	}
	t.Log("\n" + t.String())
}

// record keeps a failure, with the part of the history that concerns it.
func (t *trial) record(f *tally, v verdict, err error, script ...string) {
	if err == nil {
		return
	}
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

// checkRuleOn holds a wrong answer against the rule only if it fired. Otherwise it returns it.
func (t *trial) checkRuleOn(f *tally, q query, bind bool, answers []answer) (stockErr error) {
	fired := true
	err := q.around(t.Context(), t.engine, func() error {
		// The statement comes first, to find the cache as the writes left it.
		wrong := q.check(t.Context(), t.engine, bind, answers)
		plan, err := t.engine.Query(t.Context(), "EXPLAIN "+plain(q.explained))
		if fired = ourOperators.MatchString(fmt.Sprint(plan)); !fired && *showAside {
			t.Logf("%s: %s\n%s", f.name, plain(q.explained), t.engine.Text("SHOW WARNINGS"))
		}
		if err != nil && wrong == nil {
			wrong = fmt.Errorf("EXPLAIN: %w", err)
		}
		// A query that cannot be planned is the rule's fault, unless the stock engine fails too.
		if err != nil && t.checkRuleOff(query{selection: q.selection, statement: q.statement, readBack: q.readBack}, bind, answers) == nil {
			fired = true
		}
		return wrong
	})
	f.run++
	f.withRows += min(len(answers), 1)
	if !fired {
		return err
	}
	f.fired++
	if err != nil && bind {
		err = fmt.Errorf("%w\nthe thresholds and limits were bound as parameters", err)
	}
	t.record(f, rule, err, q.script()...)
	return nil
}

const ruleOff = "SET tqdb_threshold = OFF"

func (t *trial) checkRuleOff(q query, bind bool, answers []answer) error {
	t.engine.Exec(ruleOff)
	defer t.engine.Exec("SET tqdb_threshold = ON")
	return q.around(t.Context(), t.engine, func() error { return q.check(t.Context(), t.engine, bind, answers) })
}

func (t *trial) judgeEngine() {
	t.Run("fired", t.judgeFiring)
	t.Run("rule", func(sub *testing.T) { t.judge(sub, rule) })
	t.Run("stock", func(sub *testing.T) { t.judge(sub, stock) })
}

func TestAgainstBruteForce(test *testing.T) {
	test.Parallel()
	peer, absent := startMariaDB(test)
	t := &trial{T: test, tallies: chosenFamilies(test), engine: testdb.New(test), peer: peer}
	t.each(small, *queries, func(f *tally, q query, bind bool) {
		answers := q.whole().run(newEnv())
		err := t.checkRuleOn(f, q, bind, answers)
		if err == nil && *useStock {
			err = t.checkRuleOff(q, bind, answers)
		}
		t.record(f, stock, err, append([]string{ruleOff}, q.script()...)...)
		if peer != nil {
			t.record(f, evaluator, q.around(t.Context(), peer, func() error { return q.check(t.Context(), peer, false, answers) }), q.script()...)
		}
	})
	t.judgeEngine()
	t.Run("evaluator", func(sub *testing.T) {
		if absent != nil {
			sub.Skip(absent)
		}
		t.judge(sub, evaluator)
	})
}

// TestMediumTablesAgainstMariaDB reaches what small tables cannot: index probes, windows and sweeps.
func TestMediumTablesAgainstMariaDB(test *testing.T) {
	test.Parallel()
	peer, absent := startMariaDB(test)
	if absent != nil {
		test.Skip(absent)
	}
	t := &trial{T: test, tallies: chosenFamilies(test), engine: testdb.New(test), peer: peer}
	t.each(medium, *mediumQueries, func(f *tally, q query, bind bool) {
		answers, ok := askMariaDB(test, peer, q)
		if !ok {
			f.tooLarge++
			return
		}
		// MariaDB gives only one of the spellings.
		q.respells = true
		t.record(f, stock, t.checkRuleOn(f, q, bind, answers), q.script()...)
	})
	t.judgeEngine()
}
