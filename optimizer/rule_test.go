package optimizer_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/cli/demo/paths"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// Run with -rewrite to regenerate the plans.
//
//	exec   runs statements, one a line
//	plan   shows a query's plan
//	rows   shows a query's sorted rows, having checked that the rule fired and changed none
//	aside  shows why the rule stood aside, having checked that the plan is the stock one
func TestGoldenPlans(t *testing.T) {
	datadriven.Walk(t, "testdata", func(t *testing.T, path string) {
		s := testdb.New(t)
		datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
			switch d.Cmd {
			case "exec":
				s.Exec(strings.Split(d.Input, "\n")...)
				return ""
			case "plan":
				return s.Text("EXPLAIN " + d.Input)
			case "rows":
				return rows(t, s, d.Input)
			default:
				require.Equal(t, "aside", d.Cmd)
				return aside(t, s, d.Input)
			}
		})
	})
}

func rows(t *testing.T, s *testdb.Session, query string) string {
	s.Exec("SET tqdb_threshold = OFF")
	stock := s.Rows(query)
	s.Exec("SET tqdb_threshold = ON")
	require.Regexp(t, "ThresholdJoin|CJoin", s.Text("EXPLAIN "+query), query+s.Text("SHOW WARNINGS"))
	require.ElementsMatch(t, stock, s.Rows(query), query)
	slices.Sort(stock)
	return strings.Join(stock, "\n")
}

func aside(t *testing.T, s *testdb.Session, query string) (notes string) {
	s.Exec("SET tqdb_threshold = OFF")
	stock := s.Text("EXPLAIN " + query)
	s.Exec("SET tqdb_threshold = ON")
	require.Equal(t, stock, s.Text("EXPLAIN "+query))
	return s.Text("SHOW WARNINGS")
}

func TestSwitch(t *testing.T) {
	s := testdb.New(t)
	s.Exec("CREATE TABLE r (a INT, b INT)")
	require.Contains(t, s.Text("EXPLAIN "+paths.Q2(2)), "ThresholdJoin")
	s.Exec("SET tqdb_threshold = OFF")
	require.NotContains(t, s.Text("EXPLAIN "+paths.Q2(2)), "ThresholdJoin")
}

func TestSizeLimits(t *testing.T) {
	s := testdb.New(t)
	s.Exec("CREATE TABLE r (a INT, b INT)", "INSERT INTO r VALUES (1, 1)")
	require.Contains(t, s.Text("EXPLAIN "+paths.Q1(61)), "ThresholdJoin")
	require.Equal(t, "1 1", s.Text(paths.Q1(61)))
	require.Contains(t, aside(t, s, paths.Q1(62)), "(precondition 7): the query has more than 61 tables")

	var tables, conditions []string
	for i := range 9 {
		for j := range i {
			tables = append(tables, fmt.Sprintf("r e%d_%d", i, j))
			conditions = append(conditions, fmt.Sprintf("e%d_%d.a = e%[1]d_0.a AND e%[1]d_%[2]d.b = e8_%[2]d.b", i, j))
		}
		if i > 0 && i < 8 {
			conditions = append(conditions, fmt.Sprintf("e%d_0.a = e8_%[1]d.b", i))
		}
	}
	clique := "SELECT DISTINCT e1_0.a FROM " + strings.Join(tables, ", ") + " WHERE " + strings.Join(conditions, " AND ") + " LIMIT 1"
	require.Contains(t, aside(t, s, clique), "(precondition 7): the join's width is more than 4")
}

func TestDoublingExpressionsStayWhereTheyAre(t *testing.T) {
	s := testdb.New(t)
	s.Exec("CREATE TABLE r (a BIGINT)", "INSERT INTO r VALUES (1)")
	nested := "r"
	for range 60 {
		nested = "(SELECT a + a AS a FROM " + nested + " t)"
	}
	require.Equal(t, fmt.Sprint(1<<60), s.Text("SELECT DISTINCT t.a FROM r, "+nested+" t LIMIT 1"))
}

func TestCorrelatedExistsOverGroupsIsAskedForEachRow(t *testing.T) {
	s := testdb.New(t)
	s.Exec("CREATE TABLE r (a INT, b INT)", "INSERT INTO r VALUES (1, 2), (1, 3), (2, 3)")
	require.Equal(t, []string{"1 1", "1 1", "2 0"},
		s.Rows("SELECT a, (SELECT EXISTS (SELECT 1 FROM r WHERE a = o.a GROUP BY a HAVING SUM(b) > 3)) FROM r o ORDER BY a"))
}
