package parse

import "strings"

// Syntax that the tree has no node for is a call of one of these functions.
const (
	// AllOf and AnyOf are the right side of a comparison with ALL, or with ANY or SOME. Their argument is the subquery.
	AllOf = "all of"
	AnyOf = "any of"
	// MemberOf is the right side of a | that stands for MEMBER OF, which binds as loosely. Its argument is the array.
	MemberOf = "member of"
	// Rollup is the last item of a GROUP BY that has WITH ROLLUP.
	Rollup = "with rollup"
	// DateLiteral is DATE '...', and the other two are alike. Their argument is the string, which may be no valid value.
	// Directly after DEFAULT such a literal is only the string.
	DateLiteral      = "date literal"
	TimeLiteral      = "time literal"
	TimestampLiteral = "timestamp literal"
)

// expressionWord has the rules for operators, literals and functions with a syntax of their own.
func (r *respeller) expressionWord(t token, upper string) {
	switch last := r.last(); upper {
	case "N":
		if strings.HasPrefix(r.text[t.end():], "'") {
			r.replaceToken(t, "")
		}
	case "DATE":
		r.timeLiteral(t, DateLiteral)
	case "TIME":
		r.timeLiteral(t, TimeLiteral)
	case "TIMESTAMP":
		r.timeLiteral(t, TimestampLiteral)
	case "UNKNOWN":
		if last.is("IS") || last.is("NOT") && r.recent[1].is("IS") {
			r.replaceToken(t, "NULL")
		}
	case "ALL":
		r.quantifier(t, AllOf)
	case "ANY", "SOME":
		r.quantifier(t, AnyOf)
	case "MEMBER":
		if ahead := r.lexer; ahead.accept("OF", "(") && r.accept("OF") {
			r.replaceFrom(t, "| "+QuoteName(MemberOf))
		}
	case "EXISTS":
		r.exists(t)
	case "INTERVAL":
		r.interval(t)
	case "SUBSTRING", "SUBSTR":
		r.expect(substringArguments)
	case "CAST", "CONVERT":
		r.expect(castArguments)
	case "FLOAT", "INT", "CHARSET":
		if r.holds == castArguments {
			r.castType(t)
		}
	case "SQL_TSI_SECOND", "SQL_TSI_MINUTE", "SQL_TSI_HOUR", "SQL_TSI_DAY", "SQL_TSI_WEEK", "SQL_TSI_MONTH", "SQL_TSI_QUARTER", "SQL_TSI_YEAR":
		if last.is("(") && r.recent[1].is("TIMESTAMPADD", "TIMESTAMPDIFF") {
			r.replaceToken(t, t.text[len("SQL_TSI_"):])
		}
	}
}

// expect says what the parentheses hold, if any come next.
func (r *respeller) expect(holds enclosure) {
	if r.peek().is("(") {
		r.opening.holds = holds
	}
}

// timeLiteral keeps the type of DATE '2024-01-15' and the like, which the grammar drops.
func (r *respeller) timeLiteral(t token, function string) {
	if r.peek().kind == quotedString && !r.last().is("DEFAULT") {
		r.replaceToken(t, " "+QuoteName(function)+"(")
		r.insert(r.next().end(), ")")
	}
}

// openEscape respells the start of ODBC's {name ...} as a parenthesis. The name matters only before the string of a date or a time.
func (r *respeller) openEscape(t token) {
	if !r.peek().isName() {
		return
	}
	function := map[string]string{"d": DateLiteral, "t": TimeLiteral, "ts": TimestampLiteral}[r.next().text]
	if function != "" && r.peek().kind == quotedString {
		r.replaceFrom(t, " "+QuoteName(function)+"(")
	} else {
		r.replaceFrom(t, " (")
	}
}

func (r *respeller) quantifier(t token, function string) {
	if r.last().is("=", "<", ">") && opensQuery(r.lexer) {
		r.replaceToken(t, QuoteName(function)+"(")
		r.opening.holds = wrappedOperand
	}
}

func isOperator(t token) bool {
	return t.kind == symbol && strings.ContainsAny(t.text, "=<>!+-*/%&|^~") || t.is("DIV", "MOD", "BETWEEN", "LIKE")
}

// exists puts EXISTS (...) in parentheses if it is an operand, which the grammar does not allow otherwise.
func (r *respeller) exists(t token) {
	switch {
	case !opensQuery(r.lexer):
	case isOperator(r.last()):
		r.insert(t.start, "(")
		r.opening.holds = wrappedOperand
	default:
		r.opening = level{holds: existsQuery, placeholder: r.reserve(t.start, t.start, ' ')}
	}
}

func (r *respeller) closeExists(t token) {
	if after := r.peek(); isOperator(after) || after.is("IN", "NOT") {
		r.out[r.placeholder] = '('
		r.insert(t.end(), ")")
	}
}

// interval leaves room to quote the word. Only a comma will tell the function INTERVAL(n, a) from INTERVAL (n) DAY.
func (r *respeller) interval(t token) {
	if r.peek().is("(") {
		r.opening = level{holds: intervalOperand, placeholder: r.reserve(t.start, t.start, ' ')}
		r.insert(t.end(), " ")
	}
}

func (r *respeller) callInterval() { copy(r.out[r.placeholder:], "`interval`") }

// castType respells FLOAT(p), SIGNED INT and CHAR CHARSET x.
func (r *respeller) castType(t token) {
	const floatBits, doubleBits = 24, 53
	switch bits, ahead, hasLength := typeLength(r.lexer); {
	case t.is("FLOAT") && hasLength && bits <= floatBits:
		r.lexer = ahead
		r.replaceFrom(t, "FLOAT")
	case t.is("FLOAT") && hasLength && bits <= doubleBits:
		r.lexer = ahead
		r.replaceFrom(t, "DOUBLE")
	case t.is("INT") && r.last().is("SIGNED", "UNSIGNED"):
		r.replaceToken(t, "")
	case t.is("CHARSET") && r.last().is("CHAR", "CHARACTER", ")"):
		r.replaceToken(t, "CHARACTER SET")
	}
}
