package selecttest

import (
	"cmp"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

type verdict string

const (
	same         verdict = "same"
	mysqlSlow    verdict = "too slow on MySQL"
	mysqlFault   verdict = "MySQL gives both answers"
	mysqlRefuses verdict = "MySQL fails on a valid query"
	mysqlCrashes verdict = "MySQL crashes"
	outOfMemory  verdict = "out of memory under the small budget"
	wrongRows    verdict = "wrong rows"
	wrongError   verdict = "wrong error"
	internal     verdict = "internal error"
	timedOut     verdict = "timed out"
)

func (v verdict) isFailure() bool {
	return v == wrongRows || v == wrongError || v == internal || v == timedOut
}

var (
	// choosesCase matches the queries in which either of 'a' and 'A' may stand for both.
	choosesCase = regexp.MustCompile(`GROUP|DISTINCT|UNION|INTERSECT|EXCEPT|ORDER BY|MIN\(|MAX\(`)
	foldCase    = strings.NewReplacer("A", "a", "B", "b", "C", "c", "D", "d")
)

// canonical returns an answer's rows in a form that is equal for all right answers.
func canonical(s statement, a testdb.Answer) []string {
	if a.Error != 0 {
		return []string{fmt.Sprint("error ", a.Error)}
	}
	rows, fold := make([]string, len(a.Rows)), choosesCase.MatchString(s.text)
	for i, row := range a.Rows {
		if rows[i] = "(" + strings.Join(row, ", ") + ")"; fold {
			rows[i] = foldCase.Replace(rows[i])
		}
	}
	if !s.ordered {
		slices.Sort(rows)
	}
	return rows
}

// otherPlans are values of optimizer_switch that make MySQL run a query in other ways.
var otherPlans = []string{
	"semijoin=off,materialization=off,derived_merge=off,derived_condition_pushdown=off,index_merge=off,skip_scan=off",
	"semijoin=off,subquery_materialization_cost_based=off",
	"materialization=off",
	"hash_set_operations=on",
	"derived_merge=off",
	"derived_condition_pushdown=off",
	"block_nested_loop=off,index_condition_pushdown=off,prefer_ordering_index=off,use_index_extensions=off",
}

// usingPlan turns off, unless the plan names it, hashing for INTERSECT and EXCEPT, with which MySQL 8.4.2 keeps rows from one evaluation of a subquery to the next.
func usingPlan(plan string) setting {
	if !strings.Contains(plan, "hash_set_operations") {
		plan += ",hash_set_operations=off"
	}
	return setting{"optimizer_switch", "'default," + plan + "'"}
}

const firstPlan = "semijoin=on"

// reference returns MySQL's answer.
func (d *databases) reference(s statement) testdb.Answer {
	return d.mysql.ask(s.text, usingPlan(firstPlan))
}

// otherAnswers yields MySQL's answers to each spelling of a query, under each plan, with indexes and without.
// It asks no more for a spelling on which MySQL has crashed or has been too slow.
func (d *databases) otherAnswers(s statement, first testdb.Answer) iter.Seq[testdb.Answer] {
	return func(yield func(testdb.Answer) bool) {
		texts := s.spellings()
		given := map[string]testdb.Answer{s.text: first}
		for _, on := range []func() *database{func() *database { return d.mysql }, d.withoutIndexes} {
			for _, plan := range append([]string{firstPlan}, otherPlans...) {
				for _, text := range texts {
					if last := given[text]; isLostConnection(last) || last.Error == errTimeout {
						continue
					}
					if given[text] = on().ask(text, usingPlan(plan)); !yield(given[text]) {
						return
					}
				}
			}
		}
	}
}

// outcome is what the tested server made of a statement, beside MySQL's answer.
type outcome struct {
	verdict   verdict
	got, want testdb.Answer
	// unsteady says that MySQL has several answers, none of which is the tested server's.
	unsteady bool
	// otherRows is set if want is a failure of MySQL's, and it has answered the query in another way.
	otherRows *testdb.Answer
}

func (o outcome) expected() testdb.Answer { return *cmp.Or(o.otherRows, &o.want) }

// spuriousErrors are those that MySQL 8.4.2 gives for valid queries: a duplicate key in a temporary table, or a name
// that it loses in HAVING, in the ORDER BY of a subquery, or under nested WITH clauses. The generator writes no wrong name.
var spuriousErrors = []int{1022, 1052, 1054, 1060, 1146, 1247, 3065}

var smallBudget = setting{"tqdb_query_memory", "262144"}

func (d *databases) judge(s statement, want testdb.Answer, settings []setting) outcome {
	o := outcome{want: want, got: d.tested.ask(s.text, settings...)}
	got, wanted := canonical(s, o.got), canonical(s, want)
	switch code := o.got.Error; {
	case code == errUnknown || code == errInternal || isLostConnection(o.got):
		o.verdict = internal
	case want.Error == errTimeout:
		o.verdict = mysqlSlow
	case slices.Equal(got, wanted):
		o.verdict = same
	case code == errTimeout:
		o.verdict = timedOut
	case code == errOutOfMemory && slices.Contains(settings, smallBudget):
		o.verdict = outOfMemory
	case code != 0:
		// An error of the tested server's is never excused by a plan of MySQL's.
		o.verdict = wrongError
	default:
		d.appeal(s, &o)
	}
	return o
}

// appeal judges rows that are not MySQL's first answer. They are right if MySQL gives them for the same query in another way.
// If it fails on a valid query and gives no rows in any way, they stay unchecked.
func (d *databases) appeal(s statement, o *outcome) {
	switch {
	case isLostConnection(o.want):
		o.verdict = mysqlCrashes
	case slices.Contains(spuriousErrors, o.want.Error):
		o.verdict = mysqlRefuses
	case o.want.Error != 0:
		o.verdict = wrongError
	default:
		o.verdict = wrongRows
	}
	got := canonical(s, o.got)
	for answer := range d.otherAnswers(s, o.want) {
		switch other := canonical(s, answer); {
		case slices.Equal(other, got):
			o.verdict = mysqlFault
			return
		case answer.Error != 0:
		case !o.verdict.isFailure():
			o.verdict, o.otherRows = wrongRows, &answer
		default:
			o.unsteady = o.unsteady || !slices.Equal(other, canonical(s, o.expected()))
		}
	}
}
