package origin

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// byteKeepers are the functions whose result is a binary string if an operand is a binary column.
var byteKeepers = []string{
	"case", "coalesce", "concat", "concat_ws", "elt", "group_concat", "if", "ifnull", "insert", "left", "lpad", "ltrim",
	"mid", "nullif", "repeat", "replace", "reverse", "right", "rpad", "rtrim", "substr", "substring", "substring_index", "trim",
}

// yieldsBytes reports whether an expression gives binary strings, which go-mysql-server may take for text.
func (t *tracer) yieldsBytes(e sql.Expression, input sql.Node) bool {
	operands := e.Children()
	switch e := e.(type) {
	case *expression.GetField:
		return types.IsBinaryType(e.Type(t.ctx)) && !types.IsJSON(e.Type(t.ctx)) || t.value(e, input).Bytes
	case *expression.Case:
		operands = nil
		for _, branch := range e.Branches {
			operands = append(operands, branch.Value)
		}
		if e.Else != nil {
			operands = append(operands, e.Else)
		}
	}
	if !slices.ContainsFunc(operands, func(operand sql.Expression) bool { return t.yieldsBytes(operand, input) }) {
		return false
	}
	// The text names the function, whatever corrections and limits have been wrapped around it.
	text := e.String()
	name := text[:max(0, strings.IndexAny(text, "( "))]
	return text == operands[0].String() || slices.Contains(byteKeepers, strings.ToLower(name))
}
