package difftest

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testdb"
)

var (
	queries   = flag.Int("queries", 3000, "how many queries to generate")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first database")
)

const queriesPerDatabase = 50

var parameters = regexp.MustCompile(`\{([^}]*)\}`)

// render returns SQL with its parameters written out, or else bound.
func render(text string, bind bool) (sql string, args []any) {
	return parameters.ReplaceAllStringFunc(text, func(marked string) string {
		number := marked[1 : len(marked)-1]
		if !bind {
			return number
		}
		if n, err := strconv.ParseInt(number, 10, 64); err == nil {
			args = append(args, n)
		} else {
			args = append(args, parse(number, numbers).number)
		}
		return "?"
	}), args
}

// verify checks that the rows are as many as the query allows, and that each is
// an answer that no other row has used up.
func (q query) verify(got [][]string, answers []answer) error {
	want := max(len(answers)-q.offset, 0)
	if q.limit >= 0 {
		want = min(want, q.limit)
	}
	if len(got) != want {
		return fmt.Errorf("got %d rows, want %d", len(got), want)
	}
	left, spellings := map[string]int{}, map[string]bool{}
	for _, a := range answers {
		left[a[0].key()]++
		for _, r := range a {
			spellings[r.spelling()] = true
		}
	}
	for _, texts := range got {
		r := make(row, len(texts))
		for i, text := range texts {
			r[i] = parse(text, q.list[i].family)
		}
		if left[r.key()]--; left[r.key()] < 0 {
			return fmt.Errorf("row %v is not an answer, or comes too often", texts)
		}
		if !q.respells && !spellings[r.spelling()] {
			return fmt.Errorf("row %v is not spelled as any answer is", texts)
		}
	}
	return nil
}

func (q query) check(ctx context.Context, s *testdb.Session, bind bool, answers []answer) error {
	sql, args := render(q.sql(), bind)
	got, err := s.Query(ctx, sql, args...)
	if err != nil {
		return err
	}
	if err := q.verify(got, answers); err != nil {
		return fmt.Errorf("%w\n got: %v\n all: %v", err, got[:min(len(got), 20)], answers[:min(len(answers), 20)])
	}
	return nil
}

// randomDatabase returns a generator for a new database, and the statements that make it.
func randomDatabase(seed uint64) (g generator, setUp []string) {
	g.Rand = rand.New(rand.NewPCG(seed, 3))
	setUp = []string{"DROP DATABASE IF EXISTS test", "CREATE DATABASE test", "USE test"}
	for i := range 3 {
		t, statements := randomTable(g.Rand, fmt.Sprint("t", i))
		g.tables, setUp = append(g.tables, t), append(setUp, statements...)
	}
	for i := range 2 {
		view := g.derived(fmt.Sprint("v", i))
		g.views, setUp = append(g.views, view), append(setUp, fmt.Sprintf("CREATE VIEW %s AS %s", view.name, view.sql()))
	}
	return g, setUp
}

func TestAgainstBruteForce(t *testing.T) {
	s := testdb.New(t)
	failures, withRows := 0, 0
	for seed := *firstSeed; seed < *firstSeed+uint64(*queries/queriesPerDatabase); seed++ {
		base, setUp := randomDatabase(seed)
		s.Exec(setUp...)
		for range queriesPerDatabase {
			g := base
			if g.oneIn(4) {
				// Queries must see these whether or not they are committed.
				writes := append([]string{pick(g.Rand, "BEGIN", "COMMIT")}, pick(g.Rand, g.tables...).change(g.Rand)...)
				s.Exec(writes...)
				setUp = append(setUp, writes...)
			}
			q, bind := g.query(), g.oneIn(3)
			answers := q.run(newEnv())
			withRows += min(len(answers), 1)
			sql, _ := render(q.sql(), false)
			report := func(mode string, err error) {
				if err != nil {
					failures++
					t.Errorf("seed %d, %s: %v\n%s;\n%s;", seed, mode, err, strings.Join(setUp[3:], ";\n"), sql)
				}
			}
			if plan, err := s.Query(t.Context(), "EXPLAIN "+sql); err != nil || !strings.Contains(fmt.Sprint(plan), "ThresholdJoin") {
				report("plan", fmt.Errorf("the rule did not fire: %w", err))
			}
			report("rule on", q.check(t.Context(), s, bind, answers))
			s.Exec("SET tqdb_threshold = OFF")
			report("rule off", q.check(t.Context(), s, bind, answers))
			s.Exec("SET tqdb_threshold = ON")
			require.Less(t, failures, 20)
		}
	}
	t.Logf("%d queries, %d with answers, %d failures", *queries, withRows, failures)
	require.Greater(t, withRows, *queries/4)
}
