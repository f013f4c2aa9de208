package parse

import (
	"strings"
	"unicode/utf8"
)

// respeller makes the one pass over a statement's tokens. It respells what vitess misreads or rejects as SQL that
// vitess reads as MySQL would, and notes the clauses that the grammar will drop and where the select items are.
//
// A rule looks ahead with a copy of the lexer, and never further than a few tokens, so the pass takes linear time.
type respeller struct {
	lexer
	editor
	statementState
	// recent has the last three tokens, the latest first.
	recent [3]token
	// previousEnd is where the text before the current token ends, without spaces and comments.
	previousEnd int
	// level is the innermost pair of parentheses, or else the statement. outer has the levels around it.
	level
	outer []level
	// opening is what a rule has decided about the parenthesis that comes next.
	opening level
	// laterStatement is set after the first semicolon.
	laterStatement bool

	clauses Clauses
	// items has the select items, in the order in which they end.
	items []span
}

// statementState starts afresh after each semicolon.
type statementState struct {
	// verb is the first word, or TABLE or INDEX where one is created or dropped.
	verb token
	// inQuery is set once a query has begun.
	inQuery bool
	// inWith is set within CREATE TABLE ... AS WITH.
	inWith bool
	// hintsRead is set once the SELECT that may have the statement's hints has been passed.
	hintsRead bool
}

// enclosure says what a pair of parentheses holds, or is 0 if that matters to no rule.
type enclosure uint8

const (
	// wrappedOperand is preceded by an inserted parenthesis, which is to be closed after it.
	wrappedOperand enclosure = iota + 1
	substringArguments
	castArguments
	existsQuery
	intervalOperand
	rollupKeys
	// addedColumns is the list of ALTER TABLE ... ADD (...).
	addedColumns
	// keyParts is the list of an index's columns and expressions.
	keyParts
	// tableQuery starts the query of a CREATE TABLE.
	tableQuery
	// subquery follows IN, AS or a set operator, and starts with another pair.
	subquery
	// scalarQuery is any other pair whose first content is a query in parentheses.
	scalarQuery
	// innerQuery starts a statement or another query's parentheses, and itself starts with a query.
	innerQuery
	// tableOperand starts a table in FROM, and innerOperand starts either of the two.
	tableOperand
	innerOperand
)

type level struct {
	holds enclosure
	// placeholder is the index of a character in the edited text that depends on what follows.
	placeholder int
	list        selectList
	// hasFrom is set from the word FROM on.
	hasFrom bool
	// hasRows is set once an INSERT is known to give its rows without a query.
	hasRows bool
	// lastClause is the latest of a query's closing clauses.
	lastClause closingClause
	// inValues is set among the rows of a VALUES that is a query.
	inValues bool
}

func (r *respeller) depth() int { return len(r.outer) }

func (r *respeller) last() token { return r.recent[0] }

func (r *respeller) definesTable() bool { return r.verb.is("TABLE", "ALTER") }

func respell(source string, ansiQuotes bool) *respeller {
	r := &respeller{lexer: lexer{text: source, ansiQuotes: ansiQuotes}, editor: editor{original: source}}
	// A text that nests deeper is refused before it is parsed.
	for r.depth() <= MaxDepth {
		r.previousEnd = r.at
		t := r.next()
		r.trackSelectList(t)
		if r.inQuery && t.kind != endOfText && (t.text[0] == '.' || t.text[0] >= '0' && t.text[0] <= '9') {
			r.frameOffset(t)
		}
		switch t.kind {
		case endOfText:
			r.endStatement(t.start)
			return r
		case word:
			r.word(t)
		case quotedString:
			r.keepWildcardEscapes(t)
		case symbol:
			r.symbol(t)
		}
		r.recent = [3]token{t, r.recent[0], r.recent[1]}
	}
	return r
}

// replaceFrom replaces a token and all that a rule has read after it.
func (r *respeller) replaceFrom(t token, with string) { r.replace(t.start, r.at, with) }

func (r *respeller) endStatement(at int) {
	if r.inWith {
		r.insert(at, "\n) AS `with`")
	}
	r.statementState, r.level, r.outer, r.laterStatement = statementState{}, level{}, r.outer[:0], true
}

// isQualified reports whether the current token follows a dot, where even a keyword is a name.
func (r *respeller) isQualified(t token) bool {
	return r.last().text == "." && r.last().end() == t.start
}

func (r *respeller) word(t token) {
	// No word that a rule looks for is longer.
	var buffer [len("utf8mb4_uca1400_ai_ci")]byte
	var all byte
	for i := range len(t.text) {
		c := t.text[i]
		if all |= c; c >= 'a' && c <= 'z' {
			c -= 'a' - 'A'
		}
		buffer[min(i, len(buffer)-1)] = c
	}
	switch {
	case all >= utf8.RuneSelf, t.text[0] != '@' && strings.Contains(t.text[1:], "$"):
		// vitess takes only ASCII, and no dollar sign, in a name without quotes.
		name := strings.TrimLeft(t.text, "@")
		r.replace(t.end()-len(name), t.end(), QuoteName(name))
	case len(t.text) > len(buffer), t.text[0] <= '9', r.isQualified(t):
	default:
		upper := string(buffer[:len(t.text)])
		if r.verb.kind == endOfText {
			r.verb = t
			r.firstWord(t, upper)
		} else {
			r.statementWord(t, upper)
			r.definitionWord(t, upper)
		}
		r.noteClause(upper)
		r.queryWord(t, upper)
		r.expressionWord(t, upper)
	}
}

// keepWildcardEscapes keeps the backslash of \% and \_ in a string, which vitess drops.
func (r *respeller) keepWildcardEscapes(t token) {
	for at := strings.IndexByte(t.text, '\\'); at >= 0 && at+1 < len(t.text); at++ {
		if t.text[at] == '\\' {
			if at++; t.text[at] == '%' || t.text[at] == '_' {
				r.insert(t.start+at, `\`)
			}
		}
	}
}

func (r *respeller) symbol(t token) {
	switch t.text[0] {
	case ';':
		r.endStatement(t.start)
	case '-':
		// vitess would take two minus signs for a comment.
		if r.last().text == "-" && r.last().end() == t.start {
			r.insert(t.start, " ")
		}
	case '(':
		if r.openDefinition(t); r.last().is("ROLLUP") && r.recent[1].is("BY") && r.recent[2].is("GROUP") {
			r.openRollup(t)
		} else if r.opening.holds == 0 {
			r.openOperand(t)
		}
		r.outer, r.level, r.opening = append(r.outer, r.level), r.opening, level{}
	case ',':
		switch r.holds {
		case addedColumns:
			r.replaceToken(t, ", ADD ")
		case intervalOperand:
			r.callInterval()
		}
	case ')':
		if last := r.depth() - 1; last >= 0 {
			r.closeLevel(t)
			if r.level, r.outer = r.outer[last], r.outer[:last]; r.inValues {
				r.closeRow(t)
			}
		}
	case '{':
		r.openEscape(t)
	case '}':
		r.replaceToken(t, ")")
	}
}

func (r *respeller) closeLevel(t token) {
	switch r.holds {
	case wrappedOperand:
		r.insert(t.end(), ")")
	case addedColumns:
		r.replaceToken(t, " ")
	case rollupKeys:
		r.replaceToken(t, withRollup)
	case tableQuery:
		r.closeTableQuery(t)
	case existsQuery:
		r.closeExists(t)
	case innerQuery, innerOperand:
		r.closeOperand(t)
	}
}
