package parse

import (
	"strconv"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/keyword"
)

// versionID is the server's version as executable comments write it.
const versionID = 80031

type tokenKind uint8

const (
	endOfText tokenKind = iota
	// word is a keyword, a name without quotes, a variable or a run of digits.
	word
	quotedName
	quotedString
	// symbol is any other single character.
	symbol
	comment
	// foreignComment is an executable comment for MariaDB or a later MySQL.
	foreignComment
	// commentMark opens or closes an executable comment whose content counts.
	commentMark
)

// token is a piece of a text, with any quotes that it has.
type token struct {
	text  string
	start int
	kind  tokenKind
}

func (t token) end() int { return t.start + len(t.text) }

// is reports whether a token is one of some keywords or symbols, in any case.
func (t token) is(choices ...string) bool {
	for _, choice := range choices {
		if len(choice) == len(t.text) && strings.EqualFold(choice, t.text) {
			return true
		}
	}
	return false
}

func (t token) isName() bool { return t.kind == word || t.kind == quotedName }

// lexer splits a text into tokens. It allocates nothing, and a copy of it looks ahead.
// A string or a comment that is not closed runs to the end of the text.
type lexer struct {
	text       string
	at         int
	ansiQuotes bool
	// inComment is set within an executable comment.
	inComment bool
}

// next returns the next token that is not a comment.
func (l *lexer) next() token {
	for {
		if t := l.scan(); t.kind < comment {
			return t
		}
	}
}

// peek returns what next would.
func (l *lexer) peek() token {
	ahead := *l
	return ahead.next()
}

// accept moves past some keywords or symbols if they all come next.
func (l *lexer) accept(sequence ...string) bool {
	ahead := *l
	for _, want := range sequence {
		if !ahead.next().is(want) {
			return false
		}
	}
	*l = ahead
	return true
}

// scan returns the next token of any kind.
func (l *lexer) scan() token {
	text, start := l.text, l.at
	for start < len(text) && text[start] <= ' ' {
		start++
	}
	if l.at = start; start == len(text) {
		return token{start: start}
	}
	kind, end := symbol, start+1
	switch c := text[start]; {
	case keyword.IsWordByte(c):
		for kind = word; end < len(text) && keyword.IsWordByte(text[end]); {
			end++
		}
	case c == '`', c == '"' && l.ansiQuotes:
		kind, end = quotedName, endOfQuoted(text, start, false)
	case c == '\'', c == '"':
		kind, end = quotedString, endOfQuoted(text, start, true)
	case c == '#', c == '-' && startsDashComment(text, start):
		line, _, _ := strings.Cut(text[start:], "\n")
		kind, end = comment, start+len(line)
	case c == '/' && strings.HasPrefix(text[end:], "*"):
		kind, end = l.blockComment(start)
	case c == '*' && l.inComment && strings.HasPrefix(text[end:], "/"):
		kind, end, l.inComment = commentMark, end+1, false
	}
	l.at = end
	return token{text[start:end], start, kind}
}

func endOfQuoted(text string, start int, hasEscapes bool) int {
	quote := text[start]
	for at := start + 1; at < len(text); at++ {
		switch c := text[at]; {
		case c == '\\' && hasEscapes, c == quote && at+1 < len(text) && text[at+1] == quote:
			at++
		case c == quote:
			return at + 1
		}
	}
	return len(text)
}

// startsDashComment tells a comment from two minus signs. MySQL wants a space after the dashes, and vitess
// does not. Stored definitions may rely on that, so they are signs only right after an operand, as in a--1.
func startsDashComment(text string, at int) bool {
	if !strings.HasPrefix(text[at:], "--") {
		return false
	}
	followsOperand := at > 0 && (keyword.IsWordByte(text[at-1]) || text[at-1] == ')')
	return !followsOperand || at+2 == len(text) || text[at+2] <= ' '
}

// blockComment reads a comment, or only the opening mark and version of one that is to be executed.
func (l *lexer) blockComment(start int) (kind tokenKind, end int) {
	content, _, closed := strings.Cut(l.text[start+len("/*"):], "*/")
	if !closed {
		return comment, len(l.text)
	}
	end = start + len(content) + len("/**/")
	if strings.HasPrefix(content, "M!") {
		return foreignComment, end
	} else if !strings.HasPrefix(content, "!") {
		return comment, end
	}
	digits := versionOf(content[1:])
	if version, _ := strconv.Atoi(digits); version > versionID {
		return foreignComment, end
	}
	l.inComment = true
	return commentMark, start + len("/*!") + len(digits)
}

// versionOf returns the five or six digits that start an executable comment, if it has them.
func versionOf(content string) string {
	switch digits := len(content) - len(strings.TrimLeft(content, "0123456789")); {
	case digits == 6 && (len(content) == 6 || !keyword.IsWordByte(content[6])):
		return content[:6]
	case digits >= 5:
		return content[:5]
	}
	return ""
}

// FirstWord returns the keyword that a statement starts with, in upper case.
func FirstWord(text string) string {
	l := lexer{text: text}
	return strings.ToUpper(l.next().text)
}

// AfterFirstWord returns the offset at which the first keyword of a statement ends.
func AfterFirstWord(text string) int {
	l := lexer{text: text}
	return l.next().end()
}

// grammarTokens returns vitess's own tokenizer, for counts that must agree with what the grammar sees.
func grammarTokens(text string, options ast.ParserOptions) *ast.Tokenizer {
	if options.AnsiQuotes {
		return ast.NewStringTokenizerForAnsiQuotes(text)
	}
	return ast.NewStringTokenizer(text)
}

// QuoteName returns an identifier in backticks.
func QuoteName(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// QuoteString returns a string literal with the given value.
func QuoteString(value string) string { return ast.String(ast.NewStrVal([]byte(value))) }

// QuoteNames puts backticks around the words of an expression that are names of columns.
func QuoteNames(text string, isColumn func(string) bool) string {
	l, e := lexer{text: text}, editor{original: text}
	for t := l.next(); t.kind != endOfText; t = l.next() {
		if t.kind == word && isColumn(t.text) && !l.peek().is("(") {
			e.replaceToken(t, QuoteName(t.text))
		}
	}
	return e.result()
}
