package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
)

var finalOrder = regexp.MustCompile(`ORDER BY[^()]*$`)

// checkedSuite is a set of queries whose answers on tqdb and MySQL must be DuckDB's.
type checkedSuite struct {
	tasks []*task
	// wrong has the errors and wrong answers. They do not stop the run, which may be long.
	wrong error
}

// add takes a query if -queries chooses it. totalOrder says that its ORDER BY, if it has one, leaves no ties.
func (s *checkedSuite) add(b *bench, t *task, totalOrder bool) {
	if b.queries.MatchString(t.name) {
		t.ordered = totalOrder && finalOrder.MatchString(t.plain)
		s.tasks = append(s.tasks, t)
	}
}

// timeDuckDB also gets the right answers, however long they take.
func (s *checkedSuite) timeDuckDB(e *engine) error {
	e.keepsValues = true
	for _, t := range s.tasks {
		query := cmp.Or(t.oracle, t.plain)
		result, err := e.measure(query, nil)
		if t.note(duckDB, result); err == nil && !result.answered() {
			err = e.eachRow(e.ctx, e.dialect(query), result.keep)
		}
		if t.want = result.values; err != nil {
			return err
		}
	}
	return nil
}

// timeServer fills the column of tqdb or MySQL, once that has the named data set.
func (s *checkedSuite) timeServer(e *engine, set string, load func(*engine) error) error {
	if err := e.loadOrReuse(set, load); err != nil {
		return err
	}
	e.keepsValues = true
	err := e.limit(e.timeout)
	for i := 0; i < len(s.tasks) && err == nil; i++ {
		runs, failure := e.repeat(s.tasks[i].plain, nil)
		s.record(s.tasks[i], e.name, runs, failure)
		err = e.conn.PingContext(e.ctx)
	}
	if err == nil && e.name == tqdb {
		return e.checkNoStockPlans()
	}
	return err
}

// checkNoStockPlans fails if go-mysql-server's iterators have read a table since tqdb started.
func (e *engine) checkNoStockPlans() error {
	var name string
	var count int
	err := e.conn.QueryRowContext(e.ctx, "SHOW GLOBAL STATUS LIKE 'Tqdb_stock_plans'").Scan(&name, &count)
	if err == nil && count > 0 {
		return fmt.Errorf("%s is %d, and should be 0", name, count)
	}
	return err
}

// record notes the median of some runs, or no answer if one of them failed or is wrong.
func (s *checkedSuite) record(t *task, column string, runs []timing, err error) {
	for _, run := range runs {
		if err == nil && run.answered() {
			err = sameRows(run.values, t.want, t.ordered)
		}
	}
	if err != nil {
		s.wrong = errors.Join(s.wrong, fmt.Errorf("%s, %s: %w", t.name, column, err))
		runs = []timing{noAnswer}
	}
	t.note(column, median(runs))
}

// worstBesideMySQL returns the greatest ratio of tqdb's time to MySQL's plus some slack,
// and the name of its query. The ratio is infinite if tqdb gave no answer, and NaN if MySQL did not run.
func (b *bench) worstBesideMySQL(tasks []*task, slackMS float64) (float64, string) {
	if len(tasks) == 0 || tasks[0].ms(mySQL) == 0 {
		return math.NaN(), "none"
	}
	ratio := func(t *task) float64 { return t.ms(tqdb) / (b.peerMS(t, mySQL) + slackMS) }
	worst := slices.MaxFunc(tasks, func(x, y *task) int { return cmp.Compare(ratio(x), ratio(y)) })
	return ratio(worst), worst.name
}

func answeredIn(column string, tasks []*task) []*task {
	return slices.DeleteFunc(slices.Clone(tasks), func(t *task) bool { return !t.times[column].answered() })
}
