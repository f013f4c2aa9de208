package catalog

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/transform"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/keyword"
)

// storedText leaves out the table's name, which would not hold once the table is renamed or copied.
func storedText(value *sql.ColumnDefaultValue) (text []byte, err error) {
	if value != nil && is.A[*sql.UnresolvedColumnDefault](value.Expr) {
		// This is the text as it was stored. String would make an expression of a literal.
		return []byte(value.Expr.String()), nil
	} else if value != nil && value.IsLiteral() {
		// go-mysql-server converts the default of a [declared.Time], and would print that without quotes.
		if literal, ok := value.Expr.(*expression.Literal); ok && declared.IsTime(literal.Typ) && literal.Val != nil {
			return []byte("'" + strings.Trim(literal.String(), "'") + "'"), nil
		}
	}
	if value == nil || !value.Resolved() || value.IsLiteral() {
		return []byte(value.String()), nil
	}
	bare := *value
	bare.Expr, _, err = transform.Expr(sql.NewEmptyContext(), value.Expr, func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		if field, ok := e.(*expression.GetField); ok {
			if field = field.WithTable(""); ast.String(ast.NewColIdent(field.Name())) != field.Name() {
				field = field.WithQuotedNames(sql.DefaultMySQLSchemaFormatter, true)
			}
			return field, transform.NewTree, nil
		}
		return e, transform.SameTree, nil
	})
	if err != nil {
		return nil, err
	}
	return []byte(bare.String()), checkReadable(bare.String())
}

// checkReadable refuses an expression whose text does not parse. Every later use of its table would fail, even DROP.
func checkReadable(text string) error {
	parse := func(query string) error {
		_, err := ast.Parse(query)
		return err
	}
	if _, err := keyword.Quoting("SELECT "+text, parse); err != nil {
		return sql.ErrUnsupportedFeature.New("storing the expression " + text)
	}
	return nil
}

// varies reports whether an expression may give one row two values, so that its entry in an index could not be found again.
func varies(e sql.Expression) bool {
	return transform.InspectExpr(sql.NewEmptyContext(), e, func(_ *sql.Context, e sql.Expression) bool { return isVarying(e) })
}

// isVarying is varies for one node.
func isVarying(e sql.Expression) bool {
	switch e := e.(type) {
	case *expression.UserVar, *expression.SystemVar:
		return true
	case sql.NonDeterministicExpression:
		return e.IsNonDeterministic()
	}
	return false
}
