package sqlengine_test

import (
	"testing"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// TestProtocol holds tqdb and MySQL to the same bytes. Its parts share one start of MySQL.
func TestProtocol(t *testing.T) {
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		for name, part := range map[string]func(*testing.T, testdb.Server){
			"round trip": checkRoundTrips, "declared types": checkDeclaredTypes, "parameters": checkParameters,
			"parameter packets": checkParameterPackets, "variables": checkVariablesAsParameters,
			"origins": checkOrigins, "computed columns": checkComputedColumns, "prepared database": checkPreparedDatabase,
			"charset variables": checkCharsetVariables, "conversions": checkConversions, "foreign charsets": checkForeignCharsets,
			"numbers as text": checkNumbersAsText, "cursors": checkCursors, "many placeholders": checkManyPlaceholders,
			"local files": checkLocalFiles, "long data": checkLongDataAfterReset, "new sessions": checkNewSessions,
			"out parameters": checkOutParameters, "prepared warnings": checkPreparedWarnings, "capabilities": checkCapabilities,
		} {
			t.Run(name, func(t *testing.T) {
				dialPackets(t, server, utf8mb4Default).exec("DROP DATABASE test", "CREATE DATABASE test")
				part(t, server)
			})
		}
	})
}
