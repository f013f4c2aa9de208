package limit

import (
	"strings"

	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

const (
	// maxDepth is the most operators and keywords on a path through a statement.
	maxDepth = 10_000
	// maxSplices is the most places at which the tokenizer may join two strings, or open a comment.
	maxSplices = 250_000

	erStackOverrun = 1436
)

var errTooDeep = mysql.NewSQLError(erStackOverrun, mysql.SSUnknownSQLState,
	"Thread stack overrun: the statement nests or chains more than %d operators; use IN or a table for a long list", maxDepth)

// survey returns the size of the first statement of text, and whether it may have too deep
// a syntax tree. It must tell from the text, because vitess walks its tree before returning it.
func survey(text string, ansiQuotes bool) (size extent, tooDeep bool) {
	if len(text) <= maxDepth {
		// This is too short to be worth a count.
		return extent{len(text), len(text) / 2}, false
	}
	if tokenizerRecurses(text) {
		return extent{bytes: len(text)}, true
	}
	tokens := counted{Tokenizer: ast.NewStringTokenizer(text)}
	if ansiQuotes {
		tokens.Tokenizer = ast.NewStringTokenizerForAnsiQuotes(text)
	}
	tooDeep = nestsTooDeeply(&tokens)
	return extent{len(text), tokens.count}, tooDeep
}

type counted struct {
	*ast.Tokenizer
	count int
}

func (c *counted) next() int {
	c.count++
	token, _ := c.Scan()
	return token
}

// tokenizerRecurses looks for what has the tokenizer call itself: a run of NOT or FOR,
// adjacent strings, and executable comments. It cannot know what is quoted, so it looks everywhere.
func tokenizerRecurses(text string) bool {
	run, splices, last := 0, 0, byte(0)
	for i := 0; i < len(text) && run <= maxDepth && splices <= maxSplices; i++ {
		c := text[i]
		switch c {
		case ' ', '\t', '\r', '\n', 0:
			continue
		case 'n', 'N', 'f', 'F':
			if word := text[i:min(i+3, len(text))]; strings.EqualFold(word, "not") || strings.EqualFold(word, "for") {
				run, i, last = run+1, i+2, c
				continue
			}
		case '\'', '"':
			if (last == '\'' || last == '"') && text[i-1] != c {
				splices++
			}
		case '!':
			if last == '*' || last == 'M' {
				splices++
			}
		}
		run, last = 0, c
	}
	return run > maxDepth || splices > maxSplices
}

// level measures the text within one pair of parentheses. In
//
//	SELECT a + b + (c * d), e UNION SELECT ...
//
// the comma ends an item with a chain of 4 and an inner depth of 1, and UNION adds 1 to all items.
type level struct {
	// shared counts what nests across commas: joins, set operations and compound statements.
	shared int
	// chain and inner belong to the current item, and deepest to those before it.
	chain, inner, deepest int
	// links says that commas separate tables, each of which may nest the one before.
	links bool
}

func (l *level) depth() int { return l.shared + max(l.deepest, l.chain+l.inner) }

func (l *level) endItem() {
	l.deepest, l.chain, l.inner = max(l.deepest, l.chain+l.inner), 0, 0
}

func (l *level) shareItem() {
	l.shared, l.chain, l.inner = l.shared+l.chain+l.inner+1, 0, 0
}

func nestsTooDeeply(tokens *counted) bool {
	var outer []level
	var l level
	// around is the part of the enclosing levels that is known to lie above this one.
	around, hasBody := 0, false
	for previous := 0; around+l.depth() <= maxDepth; {
		token := tokens.next()
		// Even a keyword is a name after a dot.
		if previous == '.' && token > 0xFF {
			token = ast.ID
		}
		switch token {
		case 0:
			return false
		case ast.ID, ast.STRING, ast.INTEGRAL, ast.FLOAT, ast.HEX, ast.HEXNUM, ast.BIT_LITERAL, ast.VALUE_ARG, ast.NULL, ast.COMMENT, '.':
		case '(':
			around += l.shared + l.chain + 1
			outer, l = append(outer, l), level{links: l.links && previous != ast.IN}
		case ')':
			if last := len(outer) - 1; last >= 0 {
				depth := l.depth() + 1
				outer, l = outer[:last], outer[last]
				around, l.inner = around-(l.shared+l.chain+1), max(l.inner, depth)
			}
		case ';':
			if !hasBody {
				return false
			}
			l.endItem()
			l.links = false
		case ',':
			if l.links {
				l.shareItem()
			}
			l.endItem()
		case ast.WHEN:
			l.endItem()
		case ast.CASE:
			// Its WHENs will end the item, but the chain goes on after its END.
			l.shared, l.chain = l.shared+l.chain+1, 0
		case ast.PROCEDURE, ast.TRIGGER, ast.EVENT:
			hasBody = true
			l.shared++
		case ast.UNION, ast.EXCEPT, ast.INTERSECT:
			l.endItem()
			l.shared++
		case ast.JOIN, ast.STRAIGHT_JOIN, ast.BEGIN, ast.IF, ast.LOOP, ast.WHILE, ast.REPEAT, ast.HANDLER:
			l.shared++
		case ast.FROM, ast.WITH, ast.UPDATE, ast.USING:
			l.chain++
			l.links = true
		case ast.SELECT, ast.WHERE, ast.HAVING:
			l.chain++
			l.links = false
		case ast.GROUP, ast.ORDER, ast.SET:
			l.chain++
			l.links = l.links && (previous == ast.FOR || previous == ast.CHARACTER || previous == ast.CHAR)
		case ast.ROW:
			l.chain++
			l.links = l.links && previous != ast.VALUES
		default:
			l.chain++
		}
		previous = token
	}
	return true
}
