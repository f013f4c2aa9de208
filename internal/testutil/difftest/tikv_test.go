package difftest

import (
	"testing"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/internal/testutil/testtikv"
	"github.com/tqdb/tqdb/sqlengine"
)

func onTiKV(test *testing.T, peer *testdb.Session) *trial {
	engine := testdb.Open(test, sqlengine.Config{TiKV: testtikv.Database(test)})
	return &trial{T: test, tallies: chosenFamilies(test), engine: testdb.Connect(test, engine), peer: peer}
}

func TestTiKVAgainstBruteForce(test *testing.T) {
	test.Parallel()
	t := onTiKV(test, nil)
	t.each(small, *queries/4, func(q query) ([]answer, bool) { return q.whole().run(newEnv()), true }, func(a attempt) {
		t.record(a, stock, t.checkRuleOn(a))
	})
	t.judgeEngine()
}

func mediumTablesOnTiKV(test *testing.T, peer *testdb.Session) {
	t := onTiKV(test, peer)
	t.each(medium, *mediumQueries/2, func(q query) ([]answer, bool) { return askMySQL(test, peer, q) }, func(a attempt) {
		a.respells = true
		t.record(a, stock, t.checkRuleOn(a))
	})
	t.judgeEngine()
}
