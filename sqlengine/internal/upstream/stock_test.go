package upstream_test

import (
	"bytes"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/sirupsen/logrus"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// importedVariables are the system variables once tqdb has been imported, and before it is opened.
var importedVariables = sql.SystemVariables.NewSessionMap()

// stockAnswers runs statements that tqdb corrects on a stock engine.
func stockAnswers(t *testing.T) (answers []string) {
	databases := memory.NewDBProvider(memory.NewDatabase("test"))
	ctx := sql.NewContext(t.Context(), sql.WithSession(memory.NewSession(sql.NewBaseSession(), databases)))
	ctx.SetCurrentDatabase("test")
	engine := gms.NewDefault(databases)
	for _, statement := range []string{
		"CREATE TABLE t (n INT, g INT AS (n + 1) STORED)",
		"CREATE TRIGGER ten BEFORE INSERT ON t FOR EACH ROW SET NEW.n = 10",
		"INSERT INTO t (n) VALUES (1)",
		"SELECT g FROM t",
		"SELECT LPAD('é', 3, 'é')",
	} {
		_, iter, _, err := engine.Query(ctx, statement)
		require.NoError(t, err, statement)
		rows, err := sql.RowIterToRows(ctx, iter)
		require.NoError(t, err, statement)
		if strings.HasPrefix(statement, "SELECT") {
			answers = append(answers, fmt.Sprint(rows[0][0]))
		}
	}
	return answers
}

// codeOf returns the name of a function, or of the constructor in one of go-mysql-server's sql.Function types.
func codeOf(f any) string {
	v := reflect.ValueOf(f)
	if v.Kind() == reflect.Struct {
		v = v.FieldByName("Fn")
	}
	return runtime.FuncForPC(v.Pointer()).Name()
}

func TestAStockEngineKeepsItsRulesFunctionsAndLog(t *testing.T) {
	before := stockAnswers(t)
	s := testdb.New(t)
	assert.Equal(t, before, stockAnswers(t))
	// The stock engine computes a generated column before the triggers, and pads by bytes.
	assert.Equal(t, "2", before[0])
	assert.NotEqual(t, s.Text("SELECT LPAD('é', 3, 'é')"), before[1])

	for _, f := range function.BuiltIns {
		assert.NotContains(t, codeOf(f), "tqdb", f.FunctionName())
	}
	for _, rule := range slices.Concat(analyzer.OnceBeforeDefault, analyzer.AlwaysBeforeDefault, analyzer.DefaultRules,
		analyzer.OnceAfterDefault, analyzer.DefaultValidationRules, analyzer.OnceAfterAll) {
		assert.NotContains(t, codeOf(rule.Apply), "tqdb", rule.Id.String())
	}
	assert.Equal(t, logrus.InfoLevel, logrus.GetLevel())
}

func TestImportingChangesNoVariable(t *testing.T) {
	assert.NotContains(t, importedVariables, "tqdb_threshold")
	assert.NotContains(t, importedVariables, "identity")
	assert.EqualValues(t, 151, importedVariables["max_connections"].Val)
}

func TestTheManualListsEachVariableThatOpeningChanges(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/embedding.md")
	require.NoError(t, err)
	testdb.New(t)
	changed := 0
	for name, now := range sql.SystemVariables.NewSessionMap() {
		if was := importedVariables[name]; was.Var != now.Var || !reflect.DeepEqual(was.Val, now.Val) {
			changed++
			assert.True(t, bytes.Contains(manual, []byte("`"+name+"`")), name)
		}
	}
	assert.Positive(t, changed)
}
