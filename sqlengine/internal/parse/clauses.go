package parse

import (
	"strconv"
	"strings"
	"time"
)

// Clauses has what the grammar accepts but leaves out of the tree. It describes the
// statement itself, and none of the statements in the body of a stored program.
type Clauses struct {
	// ConsistentSnapshot is START TRANSACTION's WITH CONSISTENT SNAPSHOT.
	ConsistentSnapshot bool
	// Chain and Release are the AND CHAIN and RELEASE of COMMIT and ROLLBACK.
	Chain, Release bool
	// ConvertsCharset tells ALTER TABLE's CONVERT TO CHARACTER SET from a change of the table's default.
	ConvertsCharset bool
	// Rebuilds is ALTER TABLE's FORCE or ENGINE.
	Rebuilds bool
	// Checks tells CHECK TABLE from ANALYZE TABLE, whose tree it has.
	Checks bool
	// ExplainFormat is the name after EXPLAIN's FORMAT, as it was written.
	ExplainFormat string
	// MaxExecutionTime is the optimizer hint of that name, if HasMaxExecutionTime is set.
	HasMaxExecutionTime bool
	MaxExecutionTime    time.Duration
}

// readCompletion reads what follows COMMIT or ROLLBACK.
func (r *respeller) readCompletion() {
	if ahead := r.lexer; !r.laterStatement {
		ahead.accept("WORK")
		r.clauses.Chain = !ahead.accept("AND", "NO", "CHAIN") && ahead.accept("AND", "CHAIN")
		r.clauses.Release = ahead.accept("RELEASE")
	}
}

// readExplainFormat takes FORMAT = name from what follows EXPLAIN. The grammar has only some names, and none after ANALYZE.
func (r *respeller) readExplainFormat() {
	ahead := r.lexer
	ahead.accept("ANALYZE")
	if start := ahead.at; ahead.accept("FORMAT", "=") {
		r.clauses.ExplainFormat = strings.Trim(ahead.next().text, "'\"`")
		r.lexer = ahead
		r.replace(start, r.at, " ")
	}
}

// readCharacteristics reads what follows START TRANSACTION. The grammar takes only one
// characteristic, so WITH CONSISTENT SNAPSHOT is removed from a list.
func (r *respeller) readCharacteristics(transaction token) {
	ahead, start := r.lexer, transaction.end()
	found := ahead.accept("WITH", "CONSISTENT", "SNAPSHOT")
	listed := found && ahead.accept(",") && ahead.peek().is("READ")
	if !found && (ahead.accept("READ", "ONLY") || ahead.accept("READ", "WRITE")) {
		start = ahead.at
		listed = ahead.accept(",", "WITH", "CONSISTENT", "SNAPSHOT")
	}
	if listed {
		r.lexer = ahead
		r.replace(start, r.at, " ")
	}
	if r.verb.is("START") && !r.laterStatement {
		r.clauses.ConsistentSnapshot = found || listed
	}
}

// readHints reads the comment after a SELECT, if that is the first of the outermost query.
func (r *respeller) readHints(keyword token) {
	if r.hintsRead || r.laterStatement || r.depth() > 0 && keyword != r.verb {
		return
	}
	r.hintsRead = true
	ahead := r.lexer
	text, found := strings.CutPrefix(ahead.scan().text, "/*+")
	for hints := (lexer{text: text}); found && hints.at < len(text); {
		if !hints.next().is("MAX_EXECUTION_TIME") || !hints.accept("(") {
			continue
		}
		if milliseconds, err := strconv.ParseUint(hints.next().text, 10, 32); err == nil && hints.accept(")") {
			r.clauses.HasMaxExecutionTime, r.clauses.MaxExecutionTime = true, time.Duration(milliseconds)*time.Millisecond
			return
		}
	}
}
