package charset

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// RestoreBytes changes a bound statement so that text which is used as bytes has those of its own character
// set, and not those of UTF-8. A latin1 client's 'é' is then the one byte E9 in a BLOB, as it was sent.
func RestoreBytes(ctx *sql.Context, n sql.Node) (sql.Node, error) {
	if plan.IsDDLNode(n) {
		return n, nil
	}
	n, _, err := transform.NodeWithOpaque(ctx, n, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		insert, ok := n.(*plan.InsertInto)
		if !ok {
			return transform.OneNodeExpressions(ctx, n, restoreOperands)
		}
		source, err := RestoreBytes(ctx, insert.Source)
		if err != nil {
			return nil, transform.SameTree, err
		}
		restoreInserted(ctx, insert, source)
		n, _, err = transform.OneNodeExpressions(ctx, insert.WithSource(source), restoreOperands)
		return n, transform.NewTree, err
	})
	return n, err
}

// restoreInserted changes in place the values that go to binary columns.
func restoreInserted(ctx *sql.Context, insert *plan.InsertInto, source sql.Node) {
	var rows [][]sql.Expression
	switch source := source.(type) {
	case *plan.Values:
		rows = source.ExpressionTuples
	case *plan.Project:
		rows = append(rows, source.Projections)
	}
	for at, col := range insert.Destination.Schema(ctx) {
		if len(insert.ColumnNames) > 0 {
			at = slices.IndexFunc(insert.ColumnNames, func(name string) bool { return strings.EqualFold(name, col.Name) })
		}
		for _, row := range rows {
			if at >= 0 && at < len(row) && isBytes(col.Type) {
				row[at] = asBytes(ctx, row[at])
			}
		}
	}
}

// byteFunctions read the bytes of their text. go-mysql-server's HEX and LENGTH convert it themselves.
var byteFunctions = []string{"md5", "sha", "sha1", "sha2", "crc32", "to_base64", "compress", "aes_encrypt", "aes_decrypt", "ascii", "bit_length"}

// restoreOperands converts the operands of such a function, and those that stand beside a binary string.
func restoreOperands(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
	switch e := e.(type) {
	case *plan.Subquery:
		query, err := RestoreBytes(ctx, e.Query)
		return e.WithQuery(query), transform.NewTree, err
	case expression.Tuple:
		return e, transform.SameTree, nil
	}
	function, isCall := e.(sql.FunctionExpression)
	operands := slices.Clone(e.Children())
	readsBytes := isCall && slices.Contains(byteFunctions, strings.ToLower(function.FunctionName()))
	if !readsBytes && !slices.ContainsFunc(operands, func(operand sql.Expression) bool { return isBytes(operand.Type(ctx)) }) {
		return e, transform.SameTree, nil
	}
	for i, operand := range operands {
		if _, assigns := e.(*expression.SetField); !assigns || i > 0 && isBytes(operands[0].Type(ctx)) {
			operands[i] = asBytes(ctx, operand)
		}
	}
	e, err := e.WithChildren(ctx, operands...)
	return e, transform.NewTree, err
}

func isBytes(typ sql.Type) bool {
	text, ok := typ.(sql.StringType)
	return ok && text.Collation() == sql.Collation_binary
}

// asBytes returns an expression itself, unless it is text in another character set than UTF-8, or a list with some.
func asBytes(ctx *sql.Context, e sql.Expression) sql.Expression {
	if list, ok := e.(expression.Tuple); ok {
		list = slices.Clone(list)
		for i, item := range list {
			list[i] = asBytes(ctx, item)
		}
		return list
	}
	if _, isSubquery := e.(*plan.Subquery); isSubquery {
		// IN takes nothing else in its place.
		return e
	}
	text, ok := e.Type(ctx).(sql.StringType)
	if !ok || isBytes(text) {
		return e
	}
	if _, isLiteral := e.(*expression.Literal); isLiteral {
		if client := ctx.Session.(interface{ Charsets() Settings }).Charsets().Client; IsForeign(client) {
			return encoded{e, client}
		}
	}
	if !IsUTF8(text.CharacterSet()) && text.CharacterSet().Encoder() != nil {
		return encoded{e, text.CharacterSet()}
	}
	return e
}

// encoded is text as a binary string. It shows no sign of that, since a result's columns are named after their expressions.
type encoded struct {
	sql.Expression
	set sql.CharacterSetID
}

func (encoded) Type(*sql.Context) sql.Type   { return types.LongBlob }
func (e encoded) Children() []sql.Expression { return []sql.Expression{e.Expression} }

func (e encoded) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return encoded{children[0], e.set}, nil
}

func (encoded) CollationCoercibility(*sql.Context) (sql.CollationID, byte) {
	return sql.Collation_binary, 2
}

// Eval keeps text that the character set cannot hold, which did not come from the client.
func (e encoded) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := e.Expression.Eval(ctx, row)
	text, ok := value.(string)
	if !ok || err != nil {
		return value, err
	}
	if bytes, whole := EncodeWhole(e.set, text); whole {
		return bytes, nil
	}
	return text, nil
}
