package parse

import (
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// firstWord has the rules that the first word of a statement selects.
func (r *respeller) firstWord(t token, upper string) {
	switch upper {
	case "DELETE":
		r.nameDeletedAlias(t)
	case "EXPLAIN", "DESCRIBE", "DESC":
		r.readExplainFormat()
	case "OPTIMIZE":
		r.replaceToken(t, "ANALYZE")
	case "CHECK":
		// MySQL allows none in a stored program.
		if !r.laterStatement && (r.accept("TABLE") || r.accept("TABLES")) {
			r.clauses.Checks = true
			r.replaceFrom(t, "ANALYZE TABLE")
		}
	case "FLUSH":
		r.simplifyFlush(t)
	case "DO":
		r.replaceToken(t, "SET @`result of DO` =")
	case "COMMIT", "ROLLBACK":
		r.readCompletion()
	}
}

// statementWord has the rules for the options of statements other than queries and definitions.
func (r *respeller) statementWord(t token, upper string) {
	if r.verb.is("CHECK") && !r.last().is("CHECK", ",") && (t.is("QUICK", "FAST", "MEDIUM", "EXTENDED", "CHANGED") || t.is("FOR") && r.accept("UPGRADE")) {
		// Every check is a full one.
		r.replaceFrom(t, "")
		return
	}
	switch last := r.last(); upper {
	case "LOW_PRIORITY", "HIGH_PRIORITY", "DELAYED", "CONCURRENT":
		if upper != "CONCURRENT" && last.is("INSERT", "REPLACE", "UPDATE", "DELETE") || last.is("DATA") && r.verb.is("LOAD") {
			r.replaceToken(t, "")
		}
	case "QUICK":
		if last.is("DELETE", "LOW_PRIORITY") && r.peek().is("FROM", "IGNORE") {
			r.replaceToken(t, "")
		}
	case "COLLATE":
		if r.recent[1].is("NAMES") && r.recent[2].is("SET") {
			r.replaceToken(t, ", "+namesCollation+" =")
		}
	case "BINARY":
		if r.verb.is("SET") && last.is("=") && isCharsetVariable(r.recent[1].text) {
			r.replaceToken(t, "'binary'")
		}
	case "TRANSACTION":
		if last.is("START") {
			r.readCharacteristics(t)
		}
	case "FIELDS", "COLUMNS", "LINES":
		if r.verb.is("LOAD") {
			r.orderSeparators(t)
		}
	}
}

// simplifyFlush drops what says to keep a FLUSH from replicas. The log is a stream that needs no flush, so any kind of log stands for one that the binder ignores.
func (r *respeller) simplifyFlush(verb token) {
	_ = r.accept("LOCAL") || r.accept("NO_WRITE_TO_BINLOG")
	ahead := r.lexer
	if ahead.accept("LOGS") || ahead.next().is("ERROR", "GENERAL", "SLOW", "RELAY") && ahead.accept("LOGS") {
		r.lexer = ahead
		r.replaceFrom(verb, "FLUSH ENGINE LOGS")
	} else {
		r.replaceFrom(verb, "FLUSH")
	}
}

// nameDeletedAlias spells DELETE FROM t x as DELETE x FROM t x, since the grammar has no alias in the first form.
func (r *respeller) nameDeletedAlias(verb token) {
	ahead := r.lexer
	if !ahead.accept("FROM") || !ahead.next().isName() || ahead.accept(".") && !ahead.next().isName() {
		return
	}
	ahead.accept("AS")
	if alias, after := ahead.next(), ahead.next(); alias.isName() && !alias.is("WHERE", "USING") && (after.kind == endOfText || after.is("WHERE", ";")) {
		r.insert(verb.end(), " "+alias.text)
	}
}

func isCharsetVariable(name string) bool {
	name = strings.ToLower(strings.TrimPrefix(name, "@@"))
	return strings.HasPrefix(name, "character_set_") || strings.HasPrefix(name, "collation_")
}

// namesCollation is the variable that the COLLATE of SET NAMES is made to set, since the grammar drops
// that clause. Its spelling tells it from a client's own assignment.
const namesCollation = "collation_CONNECTION"

// IsNamesCollation reports whether an assignment is the COLLATE clause of the SET NAMES before it.
// It stays an assignment because go-mysql-server runs the SET of a trigger itself.
func IsNamesCollation(assignment *ast.SetVarExpr) bool {
	return assignment.Name.String() == namesCollation
}
