package sqlengine

import (
	"math"

	"github.com/dolthub/vitess/go/mysql"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// countParameters sets how many values a prepared statement takes. The protocol library's
// own count misses some, such as those in a UNION's LIMIT, and takes ':v' in quotes for one.
func countParameters(prepared *mysql.PrepareData) error {
	const erTooManyPlaceholders = 1390
	n, tokens := 0, ast.NewStringTokenizer(prepared.PrepareStmt)
	for token, _ := tokens.Scan(); token != 0 && token != ast.LEX_ERROR; token, _ = tokens.Scan() {
		if token == ast.VALUE_ARG {
			n++
		}
	}
	if n > math.MaxUint16 {
		return mysql.NewSQLError(erTooManyPlaceholders, mysql.SSUnknownSQLState, "Prepared statement contains too many placeholders")
	}
	prepared.ParamsCount, prepared.ParamsType = uint16(n), make([]int32, n)
	prepared.BindVars = make(map[string]*querypb.BindVariable, n)
	return nil
}
