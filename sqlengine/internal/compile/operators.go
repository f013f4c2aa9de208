package compile

import (
	"slices"
	"strconv"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The binder has a hook for functions alone. So each operator is rewritten as a call, whose name is
// the operator's name in package expr after a prefix that no user would write. AND, OR, NOT and
// IS NULL stay go-mysql-server's, since its planner must see them and it evaluates them rightly.
const operatorPrefix = "operator "

func callOf(name string, args ...ast.Expr) *ast.FuncExpr {
	call, items := &ast.FuncExpr{Name: ast.NewColIdent(name), Exprs: make(ast.SelectExprs, len(args))}, make([]ast.AliasedExpr, len(args))
	for i, arg := range args {
		items[i].Expr, call.Exprs[i] = arg, &items[i]
	}
	return call
}

func operator(name string, args ...ast.Expr) ast.Expr { return callOf(operatorPrefix+name, args...) }

// Operator returns the name in package expr and the operands of an operator in a parsed statement. The name is empty for any other node.
func Operator(node ast.SQLNode) (name string, operands []ast.Expr) {
	call, ok := node.(*ast.FuncExpr)
	if ok {
		name, ok = strings.CutPrefix(call.Name.String(), operatorPrefix)
	}
	if !ok {
		return "", nil
	}
	for _, arg := range call.Exprs {
		if arg, ok := arg.(*ast.AliasedExpr); ok {
			operands = append(operands, arg.Expr)
		}
	}
	return name, operands
}

func keyword(word string) ast.Expr { return ast.NewStrVal([]byte(word)) }

// callOperator rewrites an expression whose operands have been rewritten.
func callOperator(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.ComparisonExpr:
		return callComparison(e)
	case *ast.RangeCond:
		return negatedIf(e.Operator == ast.NotBetweenStr, operator("between", e.Left, e.From, e.To))
	case *ast.BinaryExpr:
		return callBinary(e)
	case *ast.UnaryExpr:
		return callUnary(e)
	case *ast.AndExpr:
		e.Left, e.Right = asCondition(e.Left), asCondition(e.Right)
	case *ast.OrExpr:
		e.Left, e.Right = asCondition(e.Left), asCondition(e.Right)
	case *ast.NotExpr:
		e.Expr = asCondition(e.Expr)
	case *ast.XorExpr:
		return operator("xor", e.Left, e.Right)
	case *ast.IsExpr:
		if test := strings.Replace(e.Operator, " not", "", 1); test != ast.IsNullStr || test == e.Operator && isOfLiterals(e.Expr) {
			return negatedIf(test != e.Operator, operator(test, e.Expr))
		}
	case *ast.CaseExpr:
		return callCase(e)
	case *ast.SQLVal:
		if e.Type == ast.BitVal {
			return bitsAsHex(e)
		}
	case *ast.FuncExpr:
		switch {
		case e.Name.EqualString("avg") && e.Over == nil:
			return operator(sqlexpr.Average, e)
		case e.Name.EqualString("ntile"):
			// go-mysql-server's claims to be a DOUBLE.
			return callKeywordFunction(&ast.ConvertExpr{Expr: e, Type: &ast.ConvertType{Type: "unsigned"}})
		case e.Name.EqualString("json_value"):
			callJSONValue(e)
		}
	default:
		return callKeywordFunction(e)
	}
	return e
}

// callJSONValue is for go-mysql-server's JSON_VALUE, whose third argument names a type. Package expr takes a NULL of that type.
func callJSONValue(call *ast.FuncExpr) {
	call.Name = ast.NewColIdent(operatorPrefix + "json_value")
	if _, args := Operator(call); len(args) == 3 {
		if name, ok := args[2].(*ast.SQLVal); ok && name.Type == ast.StrVal {
			call.Exprs[2] = &ast.AliasedExpr{Expr: callKeywordFunction(&ast.ConvertExpr{Expr: &ast.NullVal{}, Type: &ast.ConvertType{Type: string(name.Val)}})}
		}
	}
}

// callKeywordFunction is for the functions that have a syntax of their own.
func callKeywordFunction(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.ConvertExpr:
		orNone := func(n *ast.SQLVal) ast.Expr {
			if n == nil {
				return ast.NewIntVal([]byte("-1"))
			}
			return n
		}
		return operator("cast", e.Expr, keyword(strings.ToLower(e.Type.Type)), orNone(e.Type.Length), orNone(e.Type.Scale), keyword(e.Type.Charset))
	case *ast.ConvertUsingExpr:
		return operator("convert using", e.Expr, keyword(e.Type))
	case *ast.CollateExpr:
		// A view or a trigger is bound again for each client, whose character set its literals would take.
		if text, ok := e.Expr.(*ast.SQLVal); ok && text.Type == ast.StrVal && strings.HasPrefix(strings.ToLower(e.Collation), "utf8mb4_") {
			return operator("collate", &ast.UnaryExpr{Operator: ast.Utf8mb4Str, Expr: text}, keyword(e.Collation))
		}
		return operator("collate", e.Expr, keyword(e.Collation))
	case *ast.CharExpr:
		if e.Type == "" {
			return &ast.FuncExpr{Name: ast.NewColIdent("char"), Exprs: e.Exprs}
		}
		return &ast.FuncExpr{Name: ast.NewColIdent(operatorPrefix + "char using"), Exprs: append(slices.Clip(e.Exprs), &ast.AliasedExpr{Expr: keyword(e.Type)})}
	case *ast.TrimExpr:
		return operator("trim", e.Str, e.Pattern, keyword(map[string]string{ast.Both: "both", ast.Leading: "leading", ast.Trailing: "trailing"}[e.Dir]))
	case *ast.ExtractFuncExpr:
		return operator("extract", keyword(strings.ToUpper(e.Unit)), e.Expr)
	case *ast.TimestampFuncExpr:
		if unit := keyword(strings.ToUpper(e.Unit)); e.Name != "timestampadd" {
			return operator("timestampdiff", unit, e.Expr1, e.Expr2)
		}
		return operator("date_add", e.Expr2, e.Expr1, keyword(strings.ToUpper(e.Unit)))
	case *ast.GroupConcatExpr:
		return callGroupConcat(e)
	}
	return e
}

// isOfLiterals reports whether an expression is an operator or a function of nothing but literals.
func isOfLiterals(e ast.Expr) bool {
	_, isCall := e.(*ast.FuncExpr)
	parse.Walk(e, func(node ast.SQLNode) bool {
		switch node := node.(type) {
		case *ast.ColName, *ast.Subquery, *ast.StarExpr, *ast.ValuesFuncExpr:
			isCall = false
		case *ast.FuncExpr:
			isCall = isCall && node.Over == nil
		}
		return isCall
	})
	return isCall
}

func negatedIf(negated bool, e ast.Expr) ast.Expr {
	if negated {
		return &ast.NotExpr{Expr: e}
	}
	return e
}

// asCondition has the truth of an operand of AND, OR or NOT read by MySQL's rules, unless it is plainly a condition.
func asCondition(e ast.Expr) ast.Expr {
	switch inner := e.(type) {
	case *ast.AndExpr, *ast.OrExpr, *ast.NotExpr, *ast.IsExpr, *ast.ComparisonExpr, *ast.ExistsExpr:
		return e
	case *ast.FuncExpr:
		if name, ok := strings.CutPrefix(inner.Name.String(), operatorPrefix); ok && (sqlexpr.IsComparison(name) || name == sqlexpr.Truth) {
			return e
		}
	}
	return operator(sqlexpr.Truth, e)
}

func callComparison(e *ast.ComparisonExpr) ast.Expr {
	name, negated := strings.CutPrefix(e.Operator, "not ")
	switch name {
	case ast.NotEqualStr:
		return &ast.NotExpr{Expr: operator("=", e.Left, e.Right)}
	case ast.InStr:
		items, isList := e.Right.(ast.ValTuple)
		if !isList {
			return e
		}
		return negatedIf(negated, operator("in", append([]ast.Expr{e.Left}, items...)...))
	case ast.RegexpStr:
		return negatedIf(negated, callOf("regexp_like", e.Left, e.Right))
	case ast.LikeStr:
		if e.Escape != nil {
			return negatedIf(negated, operator(name, e.Left, e.Right, e.Escape))
		}
	}
	return negatedIf(negated, operator(name, e.Left, e.Right))
}

func callBinary(e *ast.BinaryExpr) ast.Expr {
	switch e.Operator {
	case ast.JSONExtractOp:
		return callOf("json_extract", e.Left, e.Right)
	case ast.JSONUnquoteExtractOp:
		return callOf("json_unquote", callOf("json_extract", e.Left, e.Right))
	}
	return operator(strings.ToLower(e.Operator), e.Left, e.Right)
}

func callUnary(e *ast.UnaryExpr) ast.Expr {
	switch e.Operator {
	case ast.UPlusStr:
		return e
	case ast.UMinusStr:
		// The grammar has made one literal of a sign and an integer. A DEFAULT needs the same of any other number.
		if number, ok := e.Expr.(*ast.SQLVal); ok && number.Type == ast.FloatVal && number.Val[0] != '-' {
			return ast.NewFloatVal(append([]byte("-"), number.Val...))
		}
		return operator("negate", e.Expr)
	case ast.TildaStr:
		return operator("~", e.Expr)
	case ast.BangStr:
		return &ast.NotExpr{Expr: asCondition(e.Expr)}
	case ast.BinaryStr:
		return operator("binary", e.Expr)
	}
	// What is left is a character set's introducer. The grammar puts a COLLATE inside it.
	if collate, ok := e.Expr.(*ast.FuncExpr); ok && collate.Name.EqualString(operatorPrefix+"collate") {
		literal := collate.Exprs[0].(*ast.AliasedExpr)
		if introduced, ok := literal.Expr.(*ast.UnaryExpr); ok {
			literal.Expr = introduced.Expr
		}
		e.Expr, literal.Expr = literal.Expr, operator(sqlexpr.Introducer, e)
		return collate
	}
	return operator(sqlexpr.Introducer, e)
}

func callCase(e *ast.CaseExpr) ast.Expr {
	name, args := "case", []ast.Expr{}
	if e.Expr != nil {
		name, args = "case of", append(args, e.Expr)
	}
	for _, when := range e.Whens {
		args = append(args, when.Cond, when.Val)
	}
	if e.Else != nil {
		args = append(args, e.Else)
	}
	return operator(name, args...)
}

// signBitLiterals makes an integer of b'...' in arithmetic, where it is signed, unlike x'...'.
func signBitLiterals(e *ast.BinaryExpr) {
	if !slices.Contains([]string{ast.PlusStr, ast.MinusStr, ast.MultStr, ast.IntDivStr, ast.ModStr}, e.Operator) {
		return
	}
	for _, operand := range []*ast.Expr{&e.Left, &e.Right} {
		if bits, ok := (*operand).(*ast.SQLVal); ok && bits.Type == ast.BitVal {
			if n, err := strconv.ParseInt(string(bits.Val), 2, 64); err == nil {
				*operand = ast.NewIntVal(strconv.AppendInt(nil, n, 10))
			}
		}
	}
}

// bitsAsHex returns the bytes that b'...' stands for. The binder would make a number of it, which is other text.
func bitsAsHex(bits *ast.SQLVal) ast.Expr {
	digits := []byte(strings.Repeat("0", (8-len(bits.Val)%8)%8) + string(bits.Val))
	var hex []byte
	for nibble := range slices.Chunk(digits, 4) {
		n, _ := strconv.ParseUint(string(nibble), 2, 4) // The grammar allows only binary digits.
		hex = strconv.AppendUint(hex, n, 16)
	}
	return ast.NewHexVal(hex)
}

// callGroupConcat gives the call the form that [sqlexpr.BindAggregate] takes.
func callGroupConcat(e *ast.GroupConcatExpr) ast.Expr {
	args, separator := slices.Clone(e.Exprs), ","
	if !e.Separator.DefaultSeparator {
		separator = e.Separator.SeparatorString
	}
	var descending []bool
	for _, order := range e.OrderBy {
		var key ast.SelectExpr = &ast.AliasedExpr{Expr: order.Expr}
		if position, ok := order.Expr.(*ast.SQLVal); ok && position.Type == ast.IntVal {
			if n, _ := strconv.Atoi(string(position.Val)); n >= 1 && n <= len(e.Exprs) { // Too large a number is no position.
				key = e.Exprs[n-1]
			}
		}
		args, descending = append(args, key), append(descending, order.Direction == ast.DescScr)
	}
	options := keyword(sqlexpr.ConcatOptions(e.Distinct != "", descending, separator))
	return &ast.FuncExpr{Name: ast.NewColIdent("group_concat"), Exprs: append(args, &ast.AliasedExpr{Expr: options})}
}
