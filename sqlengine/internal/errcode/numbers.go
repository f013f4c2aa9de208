package errcode

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer/analyzererrors"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	"github.com/dolthub/go-mysql-server/sql/types"
	kinds "gopkg.in/src-d/go-errors.v1"

	"github.com/tqdb/tqdb/kv"
)

type errorCode struct {
	number int
	state  string
}

// go-mysql-server has these errors, but no kinds for them.
var (
	NestedDefinition = kinds.NewKind("can't create a %s from within another stored routine")
	LimitVariable    = kinds.NewKind("the variable '%s' has a non-integer based type: %s")
)

// errorCodes has MySQL's number and SQLSTATE for go-mysql-server's kinds of error.
var errorCodes = map[errorCode][]*kinds.Kind{
	{1007, "HY000"}: {sql.ErrDatabaseExists},
	{1044, "42000"}: {sql.ErrDatabaseAccessDeniedForUser},
	{1046, "3D000"}: {sql.ErrNoDatabaseSelected},
	{1048, "23000"}: {sql.ErrInsertIntoNonNullableProvidedNull},
	{1049, "42000"}: {sql.ErrDatabaseNotFound},
	{1050, "42S01"}: {sql.ErrTableAlreadyExists, sql.ErrExistingView},
	{1051, "42S02"}: {sql.ErrUnknownTable, sql.ErrViewDoesNotExist},
	{1052, "23000"}: {sql.ErrAmbiguousColumnName, sql.ErrAmbiguousColumnOrAliasName, sql.ErrAmbiguousColumnInOrderBy},
	{1054, "42S22"}: {sql.ErrColumnNotFound, sql.ErrTableColumnNotFound, sql.ErrUnknownColumn, sql.ErrMisusedAlias},
	{1055, "42000"}: {analyzererrors.ErrValidationGroupBy},
	{1059, "42000"}: {sql.ErrIdentifierIsTooLong},
	{1060, "42S21"}: {sql.ErrDuplicateColumn, sql.ErrColumnExists},
	{1061, "42000"}: {sql.ErrDuplicateKey},
	{1062, "23000"}: {sql.ErrDuplicateEntry, sql.ErrPrimaryKeyViolation, sql.ErrUniqueKeyViolation},
	{1063, "42000"}: {sql.ErrInvalidColumnSpecifier},
	{1064, "42000"}: {sql.ErrSyntaxError, sql.ErrInvalidSyntax, sql.ErrDeclareHandlerOrderInvalid, sql.ErrDeclareHandlerUndo},
	{1066, "42000"}: {sql.ErrDuplicateAliasOrTable},
	{1067, "42000"}: {sql.ErrInvalidColumnDefaultValue, sql.ErrIncompatibleDefaultType},
	{1068, "42000"}: {sql.ErrMultiplePrimaryKeysDefined},
	{1072, "42000"}: {sql.ErrKeyColumnDoesNotExist, sql.ErrUnknownIndexColumn},
	{1074, "42000"}: {types.ErrLengthTooLarge},
	{1075, "42000"}: {sql.ErrWrongAutoKey, sql.ErrInvalidAutoIncCols},
	{1091, "42000"}: {sql.ErrCantDropFieldOrKey, sql.ErrIndexNotFound, plan.ErrIndexNotFound, sql.ErrForeignKeyNotFound},
	{1096, "HY000"}: {sql.ErrNoTablesUsed},
	{1102, "42000"}: {sql.ErrInvalidDatabaseName},
	{1110, "42000"}: {sql.ErrColumnSpecifiedTwice},
	{1115, "42000"}: {sql.ErrCharSetUnknown},
	{1136, "21S01"}: {sql.ErrInsertIntoMismatchValueCount, sql.ErrColValCountMismatch},
	{1140, "42000"}: {sql.ErrNonAggregatedColumnWithoutGroupBy},
	{1141, "42000"}: {sql.ErrShowGrantsUserDoesNotExist, sql.ErrRevokeUserDoesNotExist},
	{1142, "42000"}: {sql.ErrPrivilegeCheckFailed, sql.ErrTableAccessDeniedForUser},
	{1146, "42S02"}: {sql.ErrTableNotFound},
	{1170, "42000"}: {sql.ErrInvalidBlobTextKey},
	{1172, "42000"}: {sql.ErrMoreThanOneRow},
	{1193, "HY000"}: {sql.ErrUnknownSystemVariable},
	{1222, "21000"}: {sql.ErrColumnNumberDoesNotMatch, planbuilder.ErrUnionSchemasDifferentLength},
	{1231, "42000"}: {sql.ErrInvalidSystemVariableValue},
	{1235, "42000"}: {sql.ErrUnsupportedFeature, sql.ErrUnsupportedSyntax, sql.ErrFullTextNotSupported, sql.ErrForeignKeySetDefault},
	{1238, "HY000"}: {sql.ErrSystemVariableReadOnly},
	{1239, "42000"}: {sql.ErrForeignKeyColumnCountMismatch},
	{1241, "21000"}: {sql.ErrInvalidOperandColumns},
	{1242, "21000"}: {sql.ErrExpectedSingleRow},
	{1243, "HY000"}: {sql.ErrUnknownPreparedStatement},
	{1264, "22003"}: {sql.ErrValueOutOfRange, types.ErrConvertToDecimalLimit},
	{1265, "01000"}: {types.ErrDataTruncatedForColumn, types.ErrDataTruncatedForColumnAtRow, types.ErrConvertingToEnum},
	{1267, "HY000"}: {sql.ErrCollationIllegalMix},
	{1273, "HY000"}: {sql.ErrCollationUnknown},
	{1288, "HY000"}: {plan.ErrUpdateNotSupported, plan.ErrDeleteFromNotSupported},
	{1290, "HY000"}: {sql.ErrSecureFilePriv},
	{1292, "22007"}: {types.ErrConvertingToTime, types.ErrConvertingToTimeOutOfRange, types.ErrConvertingToTimeType, sql.ErrTruncatedIncorrect},
	{1303, "2F003"}: {NestedDefinition},
	{1304, "42000"}: {sql.ErrStoredProcedureAlreadyExists},
	{1305, "42000"}: {sql.ErrStoredProcedureDoesNotExist, sql.ErrFunctionNotFound, sql.ErrSavepointDoesNotExist},
	{1308, "42000"}: {sql.ErrLoopLabelNotFound},
	{1309, "42000"}: {sql.ErrLoopRedefinition},
	{1318, "42000"}: {sql.ErrCallIncorrectParameterCount},
	{1319, "42000"}: {sql.ErrDeclareConditionNotFound},
	{1324, "42000"}: {sql.ErrCursorNotFound},
	{1325, "24000"}: {sql.ErrCursorAlreadyOpen},
	{1326, "24000"}: {sql.ErrCursorNotOpen},
	{1327, "42000"}: {sql.ErrUndeclaredVariable},
	{1328, "HY000"}: {sql.ErrFetchIncorrectCount},
	{1331, "42000"}: {sql.ErrDeclareVariableDuplicate},
	{1332, "42000"}: {sql.ErrDeclareConditionDuplicate},
	{1333, "42000"}: {sql.ErrDeclareCursorDuplicate},
	{1337, "42000"}: {sql.ErrDeclareVariableOrderInvalid, sql.ErrDeclareConditionOrderInvalid},
	{1338, "42000"}: {sql.ErrDeclareCursorOrderInvalid},
	{1347, "HY000"}: {sql.ErrExpectedTableFoundView},
	{1353, "HY000"}: {sql.ErrColumnCountMismatch},
	{1356, "HY000"}: {sql.ErrInvalidRefInView},
	{1360, "HY000"}: {sql.ErrTriggerDoesNotExist},
	{1364, "HY000"}: {sql.ErrInsertIntoNonNullableDefaultNullColumn},
	{1366, "HY000"}: {sql.ErrInvalidValue, types.ErrBadCharsetString, types.ErrConvertingToDecimal},
	{1396, "HY000"}: {sql.ErrUserCreationFailure, sql.ErrUserDeletionFailure, sql.ErrUserAlterFailure, sql.ErrRoleCreationFailure, sql.ErrRoleDeletionFailure},
	{1406, "22001"}: {types.ErrLengthBeyondLimit},
	{1413, "42000"}: {sql.ErrDeclareHandlerDuplicate},
	{1442, "HY000"}: {sql.ErrTriggerTableInUse},
	{1451, "23000"}: {sql.ErrForeignKeyParentViolation},
	{1452, "23000"}: {sql.ErrForeignKeyChildViolation, sql.ErrForeignKeyNotResolved},
	{1553, "HY000"}: {sql.ErrForeignKeyDropIndex, sql.ErrCantDropIndex},
	{1582, "42000"}: {sql.ErrInvalidArgumentNumber},
	{1646, "HY000"}: {sql.ErrSignalOnlySqlState},
	{1691, "HY000"}: {LimitVariable},
	{1701, "42000"}: {sql.ErrTruncateReferencedFromForeignKey},
	{1792, "25006"}: {sql.ErrReadOnlyTransaction},
	{1822, "HY000"}: {sql.ErrForeignKeyMissingReferenceIndex},
	{1826, "HY000"}: {sql.ErrForeignKeyDuplicateName},
	{1828, "HY000"}: {sql.ErrForeignKeyDropColumn},
	{1830, "HY000"}: {sql.ErrForeignKeySetNullNonNullable},
	{3008, "HY000"}: {sql.ErrForeignKeyDepthLimit},
	{3105, "HY000"}: {sql.ErrGeneratedColumnValue},
	{3140, "22032"}: {sql.ErrInvalidJson},
	{3141, "22032"}: {sql.ErrInvalidJSONText},
	{3568, "HY000"}: {sql.ErrUnresolvedTableLock},
	{3636, "HY000"}: {sql.ErrCteRecursionLimitExceeded},
	{3730, "HY000"}: {sql.ErrForeignKeyDropTable},
	{3780, "HY000"}: {sql.ErrForeignKeyColumnTypeMismatch},
	{3819, "HY000"}: {sql.ErrCheckConstraintViolated},
	{3822, "HY000"}: {sql.ErrDuplicateCheckName},
	{3940, "HY000"}: {sql.ErrUnknownConstraint},
}

var storageCodes = map[error]errorCode{
	kv.ErrDiskFull:      {1021, "HY000"},
	kv.ErrKeyTooLong:    {1071, "42000"},
	kv.ErrValueTooLarge: {1118, "42000"},
	kv.ErrTooLarge:      {1197, "HY000"},
	kv.ErrReadOnly:      {1290, "HY000"},
	kv.ErrUnavailable:   {1297, "HY000"},
	// The standard's state for "transaction resolution unknown".
	kv.ErrInDoubt: {1180, "08007"},
}
