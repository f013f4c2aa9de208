package parse

import "strings"

// The grammar has a query in parentheses only as a subquery, a derived table or an operand of a set operation,
// and reads IN ((SELECT ...)) as a list of one value. These rules take away all other pairs.

// closingClause counts the clauses that may end a query, in their order.
type closingClause uint8

const (
	orderClause closingClause = iota + 1
	limitClause
	lockingClause
)

const selectAll = "SELECT * FROM "

// noteClause is for each word of a query.
func (r *respeller) noteClause(upper string) {
	switch upper {
	case "ORDER":
		r.lastClause = orderClause
	case "LIMIT":
		r.lastClause = limitClause
	case "FOR", "LOCK":
		r.lastClause = lockingClause
	case "VALUES", "VALUE", "SET":
		r.hasRows = true
	}
}

// openOperand notes the parentheses that may hold a query or a table. Any others that it takes for a table's can be dropped as well, where they are doubled.
func (r *respeller) openOperand(t token) {
	last, inTable := r.last(), r.holds == tableOperand || r.holds == innerOperand
	inQuery := r.holds == subquery || r.holds == innerQuery || r.holds == existsQuery || r.holds == wrappedOperand || r.holds == scalarQuery
	switch {
	case last.is("(") && inTable:
		r.reserveOperand(t, innerOperand)
	case r.verb.kind == endOfText && r.depth() == 0, (last.is("(") && inQuery || r.followsHead()) && startsQuery(r.lexer):
		r.reserveOperand(t, innerQuery)
	case last.is("IN", "AS", "UNION", "EXCEPT", "INTERSECT") || last.is("ALL", "DISTINCT") && r.recent[1].is("UNION", "EXCEPT", "INTERSECT"):
		if opensQuery(r.lexer) && (!last.is("AS") || !r.definesTable() || r.inQuery) {
			r.opening.holds = subquery
		}
	case r.inQuery && (last.is("FROM", "JOIN", "STRAIGHT_JOIN", "LATERAL") || last.is(",") && (r.hasFrom || inTable)):
		r.opening.holds = tableOperand
	case opensQuery(r.lexer) && !last.is("GROUP_CONCAT"):
		r.opening.holds = scalarQuery
	}
}

// followsHead reports whether what comes next can only be the query of an INSERT or a WITH.
func (r *respeller) followsHead() bool {
	return r.depth() == 0 && (r.verb.is("INSERT", "REPLACE") && !r.inQuery && !r.hasRows || r.verb.is("WITH") && r.last().is(")"))
}

func (r *respeller) reserveOperand(t token, holds enclosure) {
	r.insert(t.start, strings.Repeat(" ", len(selectAll)))
	r.opening = level{holds: holds, placeholder: r.reserve(t.start, t.end(), '(')}
}

// closeOperand drops a pair that changes nothing, and makes a derived table of a query that is sorted or limited again.
func (r *respeller) closeOperand(t token) {
	next, outer := r.peek(), &r.outer[r.depth()-1]
	switch {
	case next.is("ORDER") && r.lastClause >= orderClause, next.is("LIMIT") && r.lastClause >= limitClause:
		copy(r.out[r.placeholder-len(selectAll):], selectAll)
		r.insert(t.end(), " AS `query` ")
	case next.is(")") && outer.holds == scalarQuery:
		// The outer pair may be a function's.
	case next.kind == endOfText, next.is(")", ";", "ORDER", "LIMIT", "FOR", "LOCK"):
		r.out[r.placeholder], outer.lastClause = ' ', r.lastClause
		r.replaceToken(t, " ")
	case outer.holds == innerQuery && !next.is("UNION", "EXCEPT", "INTERSECT"):
		// The outer pair has a row or an expression that only starts with a query.
		outer.holds = 0
	}
}

// opensQuery reports whether a lexer is before a query in one or more pairs of parentheses.
func opensQuery(ahead lexer) bool { return ahead.peek().is("(") && startsQuery(ahead) }

// startsQuery is opensQuery, but needs no parentheses.
func startsQuery(ahead lexer) bool {
	t := ahead.next()
	for t.is("(") {
		t = ahead.next()
	}
	return t.is("SELECT", "WITH", "TABLE") || t.is("VALUES") && ahead.accept("ROW")
}
