package limit

import (
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/query"
)

// boundLike returns a LIKE that takes no more steps than the product of its operands' lengths, and
// can be interrupted. The stock one tries every way to share the text among the % signs.
// It stays for the constant patterns that have few ways, since the planners know it.
func boundLike(stock *expression.Like) sql.Expression {
	const shortPattern = 256
	if literal, ok := stock.RightChild.(*expression.Literal); ok {
		if pattern, ok := literal.Value().(string); ok && len(pattern) <= shortPattern && strings.Count(strings.TrimSuffix(pattern, "%"), "%") <= 1 {
			return stock
		}
	}
	return like{stock}
}

type like struct {
	*expression.Like
}

var _ query.WrappedLike = like{}

func (l like) Stock() *expression.Like { return l.Like }

func (l like) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return like{expression.NewLike(children[0], children[1], l.Escape).(*expression.Like)}, nil
}

func (l like) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	operands := [3]string{2: `\`}
	for i, e := range [...]sql.Expression{l.LeftChild, l.RightChild, l.Escape} {
		if e == nil {
			continue
		}
		value, err := e.Eval(ctx, row)
		if value == nil && i < 2 || err != nil {
			return nil, err
		}
		if text, ok := value.(string); ok {
			operands[i] = text
		} else if value != nil {
			if operands[i], _, err = types.ConvertToCollatedString(ctx, value, e.Type(ctx)); err != nil {
				return nil, err
			}
		}
	}
	escape, size := utf8.DecodeRuneInString(operands[2])
	if size < len(operands[2]) {
		return nil, sql.ErrInvalidArgument.New("ESCAPE")
	}
	collation, _ := l.CollationCoercibility(ctx)
	if collation.CharacterSet() == sql.CharacterSet_utf8mb4 && !utf8.ValidString(operands[1]) {
		ctx.Warn(mysql.ERInvalidCharacterString, "%s", sql.ErrCharSetInvalidString.New(collation.CharacterSet().Name(), operands[1]))
		return nil, nil
	}
	return wildcards{collation.CharacterSet().Encoder().NextRune, collation.Sorter(), escape}.match(ctx, operands[0], operands[1])
}

// wildcards says how to read a pattern.
type wildcards struct {
	next   func(string) (c rune, size int)
	weigh  sql.CollationSorter
	escape rune
}

// match goes back only to the latest %, which can take whatever an earlier one could.
func (w wildcards) match(ctx *sql.Context, text, pattern string) (bool, error) {
	const stepsPerPoll = 1 << 16
	var retryText, retryPattern string
	for steps := 1; text != ""; steps++ {
		if steps%stepsPerPoll == 0 && ctx.Err() != nil {
			return false, ctx.Err()
		}
		if rest, found := strings.CutPrefix(pattern, "%"); found {
			if rest == "" {
				return true, nil
			}
			pattern, retryText, retryPattern = rest, text, rest
			continue
		}
		c, size := w.read(text)
		if rest, matches := w.matchOne(c, pattern); matches {
			text, pattern = text[size:], rest
		} else if retryPattern == "" {
			return false, nil
		} else {
			_, size = w.read(retryText)
			retryText = retryText[size:]
			text, pattern = retryText, retryPattern
		}
	}
	return strings.Trim(pattern, "%") == "", nil
}

func (w wildcards) matchOne(c rune, pattern string) (rest string, matches bool) {
	if pattern == "" {
		return "", false
	}
	wanted, size := w.read(pattern)
	if pattern = pattern[size:]; wanted == '_' {
		return pattern, true
	}
	if wanted == w.escape && pattern != "" {
		wanted, size = w.read(pattern)
		pattern = pattern[size:]
	}
	return pattern, w.weigh(wanted) == w.weigh(c)
}

func (w wildcards) read(text string) (c rune, size int) {
	c, size = w.next(text)
	return c, max(size, 1)
}
