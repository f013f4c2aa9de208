package compile

import (
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// checkCollates refuses a collation of utf8mb4 on a string in a client's own query, if the connection has another character set.
// The parser has given such a string utf8mb4, which is right only for a stored definition.
func checkCollates(ctx *sql.Context, stmt ast.Statement) (err error) {
	const erCollationMismatch = 1253
	set := ctx.GetCharacterSet()
	if set == sql.CharacterSet_utf8mb4 || !is.A[ast.SelectStatement](stmt) {
		return nil
	}
	parse.Visit(stmt, func(node ast.SQLNode) {
		// An introducer that the client wrote has become a call.
		if name, args := Operator(node); name == "collate" && is.A[*ast.UnaryExpr](args[0]) {
			err = mysql.NewSQLError(erCollationMismatch, "42000", "COLLATION %s is not valid for CHARACTER SET '%s'", ast.String(args[1]), set.Name())
		}
	})
	return err
}

// WarnOfInvalidStrings warns of each string in a query that has no introducer and is not UTF-8.
// The message quotes up to three bytes, from the first bad one.
func WarnOfInvalidStrings(ctx *sql.Context, text string, stmt ast.Statement) {
	if !is.A[ast.SelectStatement](stmt) || utf8.ValidString(text) || ctx.GetCollation().CharacterSet() != sql.CharacterSet_utf8mb4 {
		return
	}
	parse.Walk(stmt, func(node ast.SQLNode) bool {
		if literal, ok := node.(*ast.SQLVal); ok && literal.Type == ast.StrVal && !utf8.Valid(literal.Val) {
			ctx.Warn(mysql.ERInvalidCharacterString, "Invalid utf8mb4 character string: '%.3X'", fromInvalid(literal.Val))
		}
		unary, ok := node.(*ast.UnaryExpr)
		return !ok || !strings.HasPrefix(unary.Operator, "_")
	})
}

// fromInvalid returns text from its first byte that is not UTF-8.
func fromInvalid(text []byte) []byte {
	for {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size <= 1 {
			return text
		}
		text = text[size:]
	}
}
