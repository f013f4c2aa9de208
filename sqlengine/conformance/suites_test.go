package conformance

import (
	"os"
	"testing"

	"github.com/dolthub/go-mysql-server/enginetest"
	"github.com/stretchr/testify/require"
)

var suites = map[string]func(*testing.T, enginetest.Harness){
	"Queries":                          enginetest.TestQueries,
	"QueriesPrepared":                  enginetest.TestQueriesPrepared,
	"JoinQueries":                      enginetest.TestJoinQueries,
	"JoinQueriesPrepared":              enginetest.TestJoinQueriesPrepared,
	"LateralJoinQueries":               enginetest.TestLateralJoinQueries,
	"JSONTableQueries":                 enginetest.TestJSONTableQueries,
	"JSONTableScripts":                 enginetest.TestJSONTableScripts,
	"QueryErrors":                      enginetest.TestQueryErrors,
	"Scripts":                          enginetest.TestScripts,
	"ScriptsPrepared":                  enginetest.TestScriptsPrepared,
	"NumericErrorScripts":              enginetest.TestNumericErrorScripts,
	"WindowFunctions":                  enginetest.TestWindowFunctions,
	"WindowRowFrames":                  enginetest.TestWindowRowFrames,
	"WindowRangeFrames":                enginetest.TestWindowRangeFrames,
	"NamedWindows":                     enginetest.TestNamedWindows,
	"TupleQueries":                     enginetest.TestTupleQueries,
	"SQLLogicTests":                    enginetest.TestSQLLogicTests,
	"TimeQueries":                      enginetest.TestTimeQueries,
	"OrderByGroupBy":                   enginetest.TestOrderByGroupBy,
	"ColumnAliases":                    enginetest.TestColumnAliases,
	"DerivedTableOuterScopeVisibility": enginetest.TestDerivedTableOuterScopeVisibility,
	"AmbiguousColumnResolution":        enginetest.TestAmbiguousColumnResolution,
	"NaturalJoin":                      enginetest.TestNaturalJoin,
	"Convert":                          enginetest.TestConvert,
	"DateParse":                        enginetest.TestDateParse,
	"SpatialQueries":                   enginetest.TestSpatialQueries,
	"AnsiQuotesSqlMode":                enginetest.TestAnsiQuotesSqlMode,
	"ComplexIndexQueries":              enginetest.TestComplexIndexQueries,
	"NullRanges":                       enginetest.TestNullRanges,
	"Indexes":                          enginetest.TestIndexes,
	"IndexedExpressions":               enginetest.TestIndexedExpressions,
	"IndexPrefix":                      enginetest.TestIndexPrefix,
	"InsertInto":                       enginetest.TestInsertInto,
	"InsertDuplicateKeyKeyless":        enginetest.TestInsertDuplicateKeyKeyless,
	"InsertIgnoreInto":                 enginetest.TestInsertIgnoreInto,
	"IgnoreIntoWithDuplicateUniqueKeyKeyless": enginetest.TestIgnoreIntoWithDuplicateUniqueKeyKeyless,
	"InsertIntoErrors":                        enginetest.TestInsertIntoErrors,
	"LoadData":                                enginetest.TestLoadData,
	"LoadDataErrors":                          enginetest.TestLoadDataErrors,
	"ReplaceInto":                             enginetest.TestReplaceInto,
	"ReplaceIntoErrors":                       enginetest.TestReplaceIntoErrors,
	"Update":                                  enginetest.TestUpdate,
	"UpdateIgnore":                            enginetest.TestUpdateIgnore,
	"UpdateErrors":                            enginetest.TestUpdateErrors,
	"Delete":                                  enginetest.TestDelete,
	"DeleteErrors":                            enginetest.TestDeleteErrors,
	"Truncate":                                enginetest.TestTruncate,
	"OnUpdateExprScripts":                     enginetest.TestOnUpdateExprScripts,
	"Blobs":                                   enginetest.TestBlobs,
	"GeneratedColumns":                        enginetest.TestGeneratedColumns,
	"CreateTable":                             enginetest.TestCreateTable,
	"DropTable":                               enginetest.TestDropTable,
	"RenameTable":                             enginetest.TestRenameTable,
	"RenameColumn":                            enginetest.TestRenameColumn,
	"AddColumn":                               enginetest.TestAddColumn,
	"ModifyColumn":                            enginetest.TestModifyColumn,
	"DropColumn":                              enginetest.TestDropColumn,
	"DropColumnKeylessTables":                 enginetest.TestDropColumnKeylessTables,
	"CreateDatabase":                          enginetest.TestCreateDatabase,
	"PkOrdinalsDDL":                           enginetest.TestPkOrdinalsDDL,
	"PkOrdinalsDML":                           enginetest.TestPkOrdinalsDML,
	"DropDatabase":                            enginetest.TestDropDatabase,
	"AddDropPks":                              enginetest.TestAddDropPks,
	"AlterTable":                              enginetest.TestAlterTable,
	"ColumnDefaults":                          enginetest.TestColumnDefaults,
	"InfoSchema":                              enginetest.TestInfoSchema,
	"ShowTableStatus":                         enginetest.TestShowTableStatus,
	"CreateForeignKeys":                       enginetest.TestCreateForeignKeys,
	"DropForeignKeys":                         enginetest.TestDropForeignKeys,
	"ForeignKeys":                             enginetest.TestForeignKeys,
	"CreateCheckConstraints":                  enginetest.TestCreateCheckConstraints,
	"ChecksOnInsert":                          enginetest.TestChecksOnInsert,
	"ChecksOnUpdate":                          enginetest.TestChecksOnUpdate,
	"DisallowedCheckConstraints":              enginetest.TestDisallowedCheckConstraints,
	"DropCheckConstraints":                    enginetest.TestDropCheckConstraints,
	"Triggers":                                enginetest.TestTriggers,
	"RollbackTriggers":                        enginetest.TestRollbackTriggers,
	"ShowTriggers":                            enginetest.TestShowTriggers,
	"TriggerErrors":                           enginetest.TestTriggerErrors,
	"StoredProcedures":                        enginetest.TestStoredProcedures,
	"Views":                                   enginetest.TestViews,
	"RecursiveViewDefinition":                 enginetest.TestRecursiveViewDefinition,
	"TransactionScripts":                      enginetest.TestTransactionScripts,
	"PreparedStatements":                      enginetest.TestPreparedStatements,
	"PreparedInsert":                          enginetest.TestPreparedInsert,
	"CharsetCollationEngine":                  enginetest.TestCharsetCollationEngine,
	"Variables":                               enginetest.TestVariables,
	"JoinOps":                                 func(t *testing.T, h enginetest.Harness) { enginetest.TestJoinOps(t, h, enginetest.DefaultJoinOpTests) },
	"JsonScripts":                             func(t *testing.T, h enginetest.Harness) { enginetest.TestJsonScripts(t, h, nil) },
	"UserPrivileges": func(t *testing.T, h enginetest.Harness) {
		enginetest.TestUserPrivileges(t, h.(enginetest.ClientHarness))
	},
}

// suiteVariable names the suite that TestOneSuite runs.
const suiteVariable = "TQDB_SUITE"

// TestOneSuite has a process to itself, since the suites change global variables.
func TestOneSuite(t *testing.T) {
	suite := suites[os.Getenv(suiteVariable)]
	if suite == nil {
		t.Skip("TestEnginetest runs this once for each suite, named in " + suiteVariable)
	}
	h := &harness{}
	suite(t, h)
	require.NoError(t, h.close())
}
