package parse

import (
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

const (
	// MaxDepth is the most operators and keywords on a path through a statement.
	MaxDepth = 10_000
	// maxSplices is the most places at which the tokenizer may join two strings, or open a comment.
	maxSplices = 250_000
)

// Size is what can be told of the first statement of a text without parsing it.
type Size struct {
	// Tokens is only a guess for a short text.
	Bytes, Tokens int
	// TooDeep says that the tree may be deeper than [MaxDepth].
	TooDeep bool
}

// Measure must go by the text, because vitess recurses over its tree before returning it.
// It uses vitess's tokenizer, so that no disagreement about quotes or comments can hide anything from it.
func Measure(text string, options ast.ParserOptions) Size {
	if len(text) <= MaxDepth {
		// This is too short to be worth a count.
		return Size{Bytes: len(text), Tokens: len(text) / 2}
	}
	if tokenizerRecurses(text) {
		return Size{Bytes: len(text), TooDeep: true}
	}
	tokens := counted{Tokenizer: grammarTokens(text, options)}
	tooDeep := nestsTooDeeply(&tokens)
	return Size{len(text), tokens.count, tooDeep}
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
	for i := 0; i < len(text) && run <= MaxDepth && splices <= maxSplices; i++ {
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
	return run > MaxDepth || splices > maxSplices
}

// nesting measures the text within one pair of parentheses. In
//
//	SELECT a + b + (c * d), e UNION SELECT ...
//
// the comma ends an item with a chain of 4 and an inner depth of 1, and UNION adds 1 to all items.
type nesting struct {
	// shared counts what nests across commas: joins, set operations and compound statements.
	shared int
	// chain and inner belong to the current item, and deepest to those before it.
	chain, inner, deepest int
	// links says that commas separate tables, each of which may nest the one before.
	links bool
}

func (l *nesting) depth() int { return l.shared + max(l.deepest, l.chain+l.inner) }

func (l *nesting) endItem() {
	l.deepest, l.chain, l.inner = max(l.deepest, l.chain+l.inner), 0, 0
}

func (l *nesting) shareItem() {
	l.shared, l.chain, l.inner = l.shared+l.chain+l.inner+1, 0, 0
}

func nestsTooDeeply(tokens *counted) bool {
	var outer []nesting
	var l nesting
	// around is the part of the enclosing levels that is known to lie above this one.
	around, hasBody := 0, false
	for previous := 0; around+l.depth() <= MaxDepth; {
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
			outer, l = append(outer, l), nesting{links: l.links && previous != ast.IN}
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
