package operators

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/parallel"
	"github.com/tqdb/tqdb/internal/query"
)

// The wildcards of a pattern. Every other byte stands for the ASCII characters that
// the collation takes to be the same.
const (
	anyOne  = utf8.RuneSelf
	anyMany = utf8.RuneSelf + 1
)

// likeMatcher is LIKE for ASCII text, which is many times quicker than go-mysql-server's.
type likeMatcher struct {
	pattern []byte
	classes [utf8.RuneSelf]byte
	// needle is a part of the pattern whose characters have no equals, and so is in every match.
	needle string
}

// newLikeMatcher returns nil unless an expression is a text column LIKE an ASCII literal.
func newLikeMatcher(ctx *sql.Context, e sql.Expression) *likeMatcher {
	if wrapped, ok := e.(query.WrappedLike); ok {
		e = wrapped.Stock()
	}
	like, ok := e.(*expression.Like)
	if !ok {
		return nil
	}
	field, isField := like.LeftChild.(*expression.GetField)
	pattern, isText := textOf(like.RightChild)
	escape, hasEscape := textOf(like.Escape)
	if like.Escape == nil {
		escape, hasEscape = `\`, true
	}
	if !isField || !types.IsTextOnly(field.Type(ctx)) || !isText || !hasEscape || len(escape) != 1 || !isASCII(pattern) {
		return nil
	}
	collation, _ := sql.GetCoercibility(ctx, field)
	weigh, m := collation.Sorter(), &likeMatcher{}
	if weigh == nil {
		return nil
	}
	firstWith := map[int32]byte{}
	for c := byte(utf8.RuneSelf); c > 0; c-- {
		firstWith[weigh(rune(c-1))] = c - 1
	}
	for c := range m.classes {
		m.classes[c] = firstWith[weigh(rune(c))]
	}
	for i := 0; i < len(pattern); i++ {
		switch c := pattern[i]; {
		case c == escape[0] && i+1 < len(pattern):
			i++
			m.pattern = append(m.pattern, m.classes[pattern[i]])
		case c == '%':
			m.pattern = append(m.pattern, anyMany)
		case c == '_':
			m.pattern = append(m.pattern, anyOne)
		default:
			m.pattern = append(m.pattern, m.classes[c])
		}
	}
	hasEquals := func(c rune) bool { return c >= anyOne || bytes.Count(m.classes[:], []byte{byte(c)}) > 1 }
	for _, part := range bytes.FieldsFunc(m.pattern, hasEquals) {
		if len(part) > len(m.needle) {
			m.needle = string(part)
		}
	}
	return m
}

func textOf(e sql.Expression) (text string, ok bool) {
	if literal, isLiteral := e.(*expression.Literal); isLiteral {
		text, ok = literal.Value().(string)
	}
	return text, ok
}

func isASCII(text string) bool {
	var all byte
	for i := range len(text) {
		all |= text[i]
	}
	return all < utf8.RuneSelf
}

// verdict is unknown unless there is a matcher, and the value is ASCII text.
func (m *likeMatcher) verdict(value any) verdict {
	if text, ok := value.(string); ok && m != nil && isASCII(text) {
		return isFalse + verdict(truth(m.matches(text)))
	}
	return unknown
}

// judge sets the verdicts of some of a column's codes.
func (m *likeMatcher) judge(ctx *sql.Context, col *column.Column, codes []uint32, verdicts []verdict) error {
	blocks := slices.Collect(slices.Chunk(codes, pollRows))
	return parallel.Each(len(blocks), parallel.Parts(len(codes), 2*pollRows), func(i int) error {
		for _, code := range blocks[i] {
			verdicts[code] = m.verdict(col.Value(code))
		}
		return ctx.Err()
	})
}

// matches takes ASCII text. On a mismatch it lets the latest % take one more character.
func (m *likeMatcher) matches(text string) bool {
	if !strings.Contains(text, m.needle) {
		return false
	}
	p, t, resumeP, resumeT := 0, 0, -1, 0
	for t < len(text) {
		switch more := p < len(m.pattern); {
		case more && m.pattern[p] == anyMany:
			if p++; p == len(m.pattern) {
				return true
			}
			resumeP, resumeT = p, t
		case more && (m.pattern[p] == m.classes[text[t]%utf8.RuneSelf] || m.pattern[p] == anyOne):
			p, t = p+1, t+1
		case resumeP < 0:
			return false
		default:
			resumeT++
			p, t = resumeP, resumeT
		}
	}
	for p < len(m.pattern) && m.pattern[p] == anyMany {
		p++
	}
	return p == len(m.pattern)
}
