package conformance

import (
	"os"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/dolthub/go-mysql-server/enginetest"
	"github.com/dolthub/go-mysql-server/enginetest/queries"
	"github.com/stretchr/testify/require"
)

type suite func(*testing.T, enginetest.Harness)

// suites has them by name. The file of skips says why the others are not here.
var suites = func() map[string]suite {
	all := map[string]suite{
		"JoinOps":     func(t *testing.T, h enginetest.Harness) { enginetest.TestJoinOps(t, h, enginetest.DefaultJoinOpTests) },
		"JsonScripts": func(t *testing.T, h enginetest.Harness) { enginetest.TestJsonScripts(t, h, nil) },
		"UserPrivileges": func(t *testing.T, h enginetest.Harness) {
			enginetest.TestUserPrivileges(t, h.(enginetest.ClientHarness))
		},
		"TypesOverWire":         typesOverWire,
		"CharsetCollationWire":  collationsOverWire(queries.CharsetCollationWireTests),
		"DatabaseCollationWire": collationsOverWire(queries.DatabaseCollationWireTests),
	}
	for _, plain := range []suite{
		enginetest.TestAddColumn, enginetest.TestAddDropPks, enginetest.TestAlterTable, enginetest.TestAmbiguousColumnResolution,
		enginetest.TestAnsiQuotesSqlMode, enginetest.TestBlobs, enginetest.TestCharsetCollationEngine, enginetest.TestChecksOnInsert,
		enginetest.TestChecksOnUpdate, enginetest.TestClearWarnings, enginetest.TestColumnAliases, enginetest.TestColumnDefaults,
		enginetest.TestComplexIndexQueries, enginetest.TestConvert, enginetest.TestCreateCheckConstraints, enginetest.TestCreateDatabase,
		enginetest.TestCreateForeignKeys, enginetest.TestCreateTable, enginetest.TestCurrentTimestamp, enginetest.TestDateParse,
		enginetest.TestDelete, enginetest.TestDeleteErrors, enginetest.TestDeleteQueriesPrepared, enginetest.TestDerivedTableOuterScopeVisibility,
		enginetest.TestDisallowedCheckConstraints, enginetest.TestDropCheckConstraints, enginetest.TestDropColumn, enginetest.TestDropColumnKeylessTables,
		enginetest.TestDropDatabase, enginetest.TestDropForeignKeys, enginetest.TestDropTable, enginetest.TestForeignKeys,
		enginetest.TestGeneratedColumns, enginetest.TestIgnoreIntoWithDuplicateUniqueKeyKeyless, enginetest.TestIndexPrefix, enginetest.TestIndexedExpressions,
		enginetest.TestIndexes, enginetest.TestInfoSchema, enginetest.TestInnerNestedInNaturalJoins, enginetest.TestInsertDuplicateKeyKeyless,
		enginetest.TestInsertIgnoreInto, enginetest.TestInsertInto, enginetest.TestInsertIntoErrors, enginetest.TestInsertQueriesPrepared,
		enginetest.TestInsertScriptsPrepared, enginetest.TestJSONTableQueries, enginetest.TestJSONTableScripts, enginetest.TestJoinQueries,
		enginetest.TestJoinQueriesPrepared, enginetest.TestLargeGeometryScripts, enginetest.TestLateralJoinQueries, enginetest.TestLoadData,
		enginetest.TestLoadDataErrors, enginetest.TestModifyColumn, enginetest.TestMySqlDb, enginetest.TestNamedWindows,
		enginetest.TestNaturalJoin, enginetest.TestNaturalJoinDisjoint, enginetest.TestNaturalJoinEqual, enginetest.TestNoDatabaseSelected,
		enginetest.TestNullRanges, enginetest.TestNumericErrorScripts, enginetest.TestOnUpdateExprScripts, enginetest.TestOrderByGroupBy,
		enginetest.TestPkOrdinalsDDL, enginetest.TestPkOrdinalsDML, enginetest.TestPrepared, enginetest.TestPreparedInsert,
		enginetest.TestPreparedStatements, enginetest.TestPrivilegePersistence, enginetest.TestQueries, enginetest.TestQueriesPrepared,
		enginetest.TestQueryErrors, enginetest.TestRecursiveViewDefinition, enginetest.TestRenameColumn, enginetest.TestRenameTable,
		enginetest.TestReplaceInto, enginetest.TestReplaceIntoErrors, enginetest.TestReplaceQueriesPrepared, enginetest.TestRollbackTriggers,
		enginetest.TestRowLimit, enginetest.TestSQLLogicTests, enginetest.TestScripts, enginetest.TestScriptsPrepared,
		enginetest.TestSessionSelectLimit, enginetest.TestShowTableStatus, enginetest.TestShowTriggers, enginetest.TestSpatialDelete,
		enginetest.TestSpatialInsertInto, enginetest.TestSpatialQueries, enginetest.TestSpatialScripts, enginetest.TestSpatialUpdate,
		enginetest.TestStoredProcedures, enginetest.TestTimeQueries, enginetest.TestTransactionScripts, enginetest.TestTriggerErrors,
		enginetest.TestTriggers, enginetest.TestTruncate, enginetest.TestTupleQueries, enginetest.TestUpdate,
		enginetest.TestUpdateErrors, enginetest.TestUpdateIgnore, enginetest.TestUpdateQueriesPrepared, enginetest.TestUse,
		enginetest.TestVariableErrors, enginetest.TestVariables, enginetest.TestViews, enginetest.TestViewsPrepared,
		enginetest.TestAnsiQuotesSqlModePrepared, enginetest.TestComplexIndexQueriesPrepared, enginetest.TestConvertPrepared, enginetest.TestCreateCheckConstraintsScriptsPrepared,
		enginetest.TestIgnoreIntoWithDuplicateUniqueKeyKeylessPrepared, enginetest.TestInfoSchemaPrepared, enginetest.TestInsertDuplicateKeyKeylessPrepared, enginetest.TestInsertErrorScriptsPrepared,
		enginetest.TestInsertIgnoreScriptsPrepared, enginetest.TestJSONTableQueriesPrepared, enginetest.TestJSONTableScriptsPrepared, enginetest.TestMySqlDbPrepared,
		enginetest.TestShowTableStatusPrepared, enginetest.TestSpatialQueriesPrepared, enginetest.TestSpatialScriptsPrepared,
		enginetest.TestWarnings, enginetest.TestWindowFunctions, enginetest.TestWindowRangeFrames, enginetest.TestWindowRowFrames,
	} {
		_, name, _ := strings.Cut(runtime.FuncForPC(reflect.ValueOf(plain).Pointer()).Name(), "enginetest.Test")
		all[name] = plain
	}
	return all
}()

// suiteVariable names the suite that TestOneSuite runs.
const suiteVariable = "TQDB_SUITE"

// TestOneSuite has a process to itself, since the suites change global variables.
func TestOneSuite(t *testing.T) {
	suite := suites[os.Getenv(suiteVariable)]
	if suite == nil {
		t.Skip("TestEnginetest runs this once for each suite, named in " + suiteVariable)
	}
	avoidStockShortLists()
	h := &harness{}
	suite(t, h)
	require.NoError(t, h.close())
}
