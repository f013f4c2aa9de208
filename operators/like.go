package operators

import (
	"slices"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/parallel"
	"github.com/tqdb/tqdb/internal/query"
)

// likeMatcher is LIKE for ASCII text, which is many times quicker than go-mysql-server's.
// Bit n of its state says that the text so far can match the pattern up to its n'th character other than %.
type likeMatcher struct {
	// enters has the bits that each byte can set from the one before. stays has those that a % follows.
	enters      [256]uint64
	stays, last uint64
}

// newLikeMatcher returns nil unless an expression is a text column LIKE an ASCII literal
// of at most 63 characters other than %.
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
	if weigh := collation.Sorter(); weigh != nil {
		return compileLike(pattern, escape[0], weigh)
	}
	return nil
}

func compileLike(pattern string, escape byte, weigh sql.CollationSorter) *likeMatcher {
	var weights [utf8.RuneSelf]int32
	for c := range weights {
		weights[c] = weigh(rune(c))
	}
	m := &likeMatcher{last: 1}
	for i := 0; i < len(pattern); i++ {
		isEscaped := pattern[i] == escape && i+1 < len(pattern)
		if isEscaped {
			i++
		} else if pattern[i] == '%' {
			m.stays |= m.last
			continue
		}
		if m.last <<= 1; m.last == 0 {
			return nil
		}
		for c, weight := range weights {
			if weight == weights[pattern[i]] || (pattern[i] == '_' && !isEscaped) {
				m.enters[c] |= m.last
			}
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
	text, isText := value.(string)
	if !isText || m == nil {
		return unknown
	}
	state, stays, all := uint64(1), m.stays, byte(0)
	for i := range len(text) {
		state, all = state<<1&m.enters[text[i]]|state&stays, all|text[i]
	}
	if all >= utf8.RuneSelf {
		return unknown
	}
	return isFalse + verdict(truth(state&m.last != 0))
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
