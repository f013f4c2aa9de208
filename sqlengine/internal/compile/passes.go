package compile

import (
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/optimizer"
)

// This file lists every pass that a bound statement goes through, in order.
//
//	stock("name")        go-mysql-server's rule of that name
//	stock("name", w...)  the same inside wrappers of ours, the innermost first
//	instead("name", r)   a rule of ours in its place
//	dropped("name")      nothing in its place
//	own(r), ownFunc(r)   a rule that go-mysql-server does not have
//	nesting(p)           a pass that analyzes statements within the one it is given
//
// Before each general pass, the statement stops if it has been killed or has run out of time.
// Before the first of each batch, it also stops if the server is short of memory.

// generalPasses are for every statement that is not simple. go-mysql-server's rules run them
// again for subqueries, derived tables, the arms of a UNION, the query of an INSERT and the
// bodies of triggers. Those rules know the batch "default-rules" by its name, and the
// threshold rule knows "once-before" and "planning".
func generalPasses() []batch {
	return []batch{
		// This comes before the threshold rule hides any table.
		{name: "locks", passes: []pass{
			own(awaitLockedTables),
		}},
		{name: "once-before", upstream: analyzer.OnceBeforeDefault, passes: []pass{
			ownFunc(applyDeclaredTypes),
			own(settleBlocks),
			stock("engineOverrides"),
			stock("applyDefaultSelectLimit"),
			own(markOuterJoinColumnsNullable),
			own(propagateTypes),
			own(eachNode(sortOnUnifiedTypes)),
			own(eachNode(concatSingleRow)),
			own(eachNode(readExtremesBack)),
			dropped("replaceCountStar"),
			stock("validateOffsetAndLimit"),
			stock("validateCreateTable"),
			stock("validateAlterTable"),
			stock("validateExprSem"),
			stock("resolveDropConstraint"),
			stock("ResolveAlterColumn"),
			stock("validateDropTables"),
			nesting(stock("resolveCreateSelect", typeCopiedColumns)),
			stock("validateDropConstraint"),
			dropped("resolveUnions"),
			stock("validateCreateTrigger"),
			own(convertLiteralDefaults),
			stock("validateColumnDefaults"),
			stock("validateReadOnlyDatabase"),
			stock("validateReadOnlyTransaction"),
			stock("validateDatabaseSet"),
			own(correctDeleteTargets),
			stock("validateDeleteFrom"),
			own(refuseBadDates),
			own(readVariablesLate),
			own(exposeConditions),
			dropped("simplifyFilters"),
			stock("pushNotFilters"),
			instead("validateGroupBy", checkFullGroupBy),
			ownFunc(evaluateScalarSubqueries),
		}},
		{name: "threshold", passes: []pass{
			nesting(ownFunc(outsideTriggers(optimizer.Rule().Apply))),
		}},
		{name: "parts", passes: []pass{
			nesting(ownFunc(onQuery(analyzeParts))),
			ownFunc(onQuery(validateQuery)),
		}},
		{name: "planning", passes: []pass{
			ownFunc(onQuery(planQuery)),
			nesting(ownFunc(planWrites(false))),
		}},
		// A query that has its plan goes no further. The rules that are dropped from here on would only make
		// go-mysql-server's iterators faster, and those are left with SHOW and its like.
		{name: "default-rules", upstream: analyzer.DefaultRules, passes: []pass{
			stock("validateNoHiddenSystemColumns", exceptInWrites),
			dropped("hoistOutOfScopeFilters"),
			stock("validateStarExpressions"),
			stock("replaceSubqueries"),
			dropped("pushdownSubqueryAliasFilters"),
			dropped("pruneTables"),
			stock("validateCheckConstraints", eachOperandOfCheck),
			dropped("unnestInSubqueries"),
			stock("resolveSubqueries"),
			dropped("replaceCrossJoins"),
		}},
		{name: "once-after", upstream: analyzer.OnceAfterDefault, passes: []pass{
			dropped("unnestExistsSubqueries"),
			nesting(stock("finalizeUnions")),
			stock("loadTriggers"),
			stock("processTruncate", truncateOnlyPlainDeletes),
			ownFunc(planWrites(true)),
			stock("stripTableNamesFromColumnDefaults"),
			dropped("pushFilters"),
			dropped("optimizeJoins"),
			stock("finalizeSubqueries"),
			dropped("applyIndexesFromOuterScope"),
			dropped("replaceAgg"),
			dropped("replaceIdxSort"),
			dropped("eraseProjection"),
			dropped("flattenDistinct"),
			dropped("insertTopNNodes"),
			dropped("replaceIdxOrderByDistance"),
			dropped("applyHashIn"),
			stock("assignRoutines", onlyWith(isRoutinesTable)),
			own(eachInTrigger[*plan.Update](dropAssignmentsToReadTables)),
			stock("modifyUpdateExprsForJoin", correctUpdateTargets, eachInTrigger[*plan.Update]),
			stock("applyForeignKeys", padSelfReferences),
			stock("interpreter"),
		}},
		{name: "validation", upstream: analyzer.DefaultValidationRules, passes: []pass{
			stock("validateResolved"),
			stock("validateOrderBy"),
			stock("validateSchemaSource"),
			stock("validateIndexCreation"),
			stock("validateOperands"),
			stock("validateIntervalUsage"),
			stock("validateSubqueryColumns"),
			stock("validateUnionSchemasMatch"),
			stock("validateAggregations"),
		}},
		{name: "after-all", upstream: analyzer.OnceAfterAll, passes: append([]pass{
			own(correctInSubqueries),
			stock("assignExecIndexes", keepInsertSource, thenCompileConditions),
		}, finishingPasses()...)},
	}
}

// finishingPasses end the general list, and the short lists of writes.
func finishingPasses() []pass {
	return []pass{
		nesting(stock("resolveInsertRows", carrySourceColumns, eachInTrigger[*plan.InsertInto])),
		ownFunc(flagInsert),
		stock("applyTriggers", inWrittenDatabase, withoutThresholdRule, regenerateAfterTriggers, eachStatementOfBlock),
		stock("applyProcedures"),
		stock("inlineSubqueryAliasRefs"),
		stock("cacheSubqueryAliasesInJoins"),
		stock("quoteDefaultColumnValueNames"),
		// SHOW PROCESSLIST has no progress, and the rule would tie a plan to one statement.
		dropped("trackProcess"),
	}
}

// queryCheckPasses are the stock checks that a query would meet later. [validateQuery] runs them.
func queryCheckPasses() []pass {
	return []pass{
		stock("validateNoHiddenSystemColumns", onJoinConditions),
		stock("validateStarExpressions"),
		stock("validateOperands"),
		stock("validateIntervalUsage"),
		stock("validateAggregations"),
	}
}

// schemaTablePasses follow those, to give two tables of information_schema their defaults and routines.
func schemaTablePasses() []pass {
	return []pass{
		stock("stripTableNamesFromColumnDefaults", onlyWith(isColumnsTable)),
		stock("quoteDefaultColumnValueNames", onlyWith(isColumnsTable)),
		stock("assignRoutines", onlyWith(isRoutinesTable)),
	}
}

// The short lists are for a client's simple statements, which [lists.shortListFor] defines.
// They have the stock rules that go-mysql-server itself runs for such a statement.
// A simple statement inside another, such as the query of an INSERT, the arm of a UNION or a
// trigger's whole body, gets the general passes. BEGIN, COMMIT and ROLLBACK get none.

func simpleSelectPasses() []pass {
	return []pass{
		ownFunc(applyDeclaredTypes),
		own(refuseBadDates),
		own(exposeConditions),
		stock("pushNotFilters"),
		ownFunc(validateQuery),
		ownFunc(planQuery),
	}
}

// selectListPasses follow those for a select list with no table, which gets no plan.
func selectListPasses() []pass {
	return []pass{
		stock("assignExecIndexes"),
	}
}

func simpleInsertPasses() []pass {
	return append([]pass{
		ownFunc(applyDeclaredTypes),
		stock("applyForeignKeys", padSelfReferences),
		stock("validateReadOnlyDatabase"),
		stock("validateReadOnlyTransaction"),
		stock("interpreter"),
		stock("assignExecIndexes"),
	}, finishingPasses()...)
}

func simpleUpdatePasses() []pass {
	return append([]pass{
		ownFunc(applyDeclaredTypes),
		own(refuseBadDates),
		own(exposeConditions),
		stock("validateReadOnlyDatabase"),
		stock("validateReadOnlyTransaction"),
		stock("pushNotFilters"),
		ownFunc(planWrites(true)),
		stock("applyForeignKeys", padSelfReferences),
		stock("assignExecIndexes", thenCompileConditions),
	}, finishingPasses()...)
}

func simpleDeletePasses() []pass {
	return append([]pass{
		ownFunc(applyDeclaredTypes),
		own(refuseBadDates),
		own(exposeConditions),
		stock("validateReadOnlyDatabase"),
		stock("validateReadOnlyTransaction"),
		stock("processTruncate"),
		stock("pushNotFilters"),
		ownFunc(planWrites(true)),
		stock("applyForeignKeys"),
		stock("assignExecIndexes", thenCompileConditions),
	}, finishingPasses()...)
}
