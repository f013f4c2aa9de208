package parse

import (
	"sort"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// A result column without an alias is named after the text of its select item. vitess cuts that from the respelled
// text, by positions that are off wherever its tokenizer has looked ahead, and only in some kinds of statement.
// So the respeller finds the items in the source, and vitess's positions serve only to match them with their nodes.

// span is a range of the source.
type span struct {
	start, end int32
}

// selectList is the state of the select list at one level of parentheses.
type selectList struct {
	open bool
	// itemStart is where the current item starts, or 0 before its first token.
	itemStart int
}

// trackSelectList is called with each token, before any rule.
func (r *respeller) trackSelectList(t token) {
	switch {
	case !r.list.open:
	case t.text == ",":
		r.endItem()
	case t.kind == endOfText, t.text == ")", t.text == ";", t.kind == word && !r.isQualified(t) && endsSelectList(t):
		r.endItem()
		r.list.open = false
	case r.list.itemStart == 0 && !isSelectOption(t):
		r.list.itemStart = t.start
	}
}

func endsSelectList(t token) bool {
	return t.is("FROM", "INTO", "WHERE", "GROUP", "HAVING", "WINDOW", "ORDER", "LIMIT", "UNION", "EXCEPT", "INTERSECT", "FOR", "LOCK", "ON", "WITH")
}

func isSelectOption(t token) bool {
	return t.is("ALL", "DISTINCT", "DISTINCTROW", "HIGH_PRIORITY", "STRAIGHT_JOIN", "SQL_CALC_FOUND_ROWS", "SQL_CACHE", "SQL_NO_CACHE",
		"SQL_BIG_RESULT", "SQL_SMALL_RESULT", "SQL_BUFFER_RESULT")
}

func (r *respeller) endItem() {
	if r.list.itemStart > 0 {
		r.items = append(r.items, span{int32(r.list.itemStart), int32(r.previousEnd)})
	}
	r.list.itemStart = 0
}

// nameItem sets the name of a select item, given the range of the source that vitess has for it.
func (r *respeller) nameItem(item *ast.AliasedExpr, start, end int) {
	// vitess's end may be past the item's, but not as far as the end of another.
	at := sort.Search(len(r.items), func(i int) bool { return int(r.items[i].end) > end }) - 1
	if at >= 0 && int(r.items[at].end) >= start {
		item.InputExpression = columnName(item.Expr, r.original[r.items[at].start:r.items[at].end])
	}
}

// columnName is the text of an expression, except that MySQL names a column or a literal after itself even in parentheses.
func columnName(e ast.Expr, text string) string {
	switch e := e.(type) {
	case *ast.ParenExpr:
		return columnName(e.Expr, text)
	case *ast.UnaryExpr:
		if isIntroducer := strings.HasPrefix(e.Operator, "_"); e.Operator == ast.UPlusStr || isIntroducer {
			return columnName(e.Expr, text)
		}
	case *ast.ColName:
		if name := e.Name.String(); !strings.HasPrefix(name, "@") {
			return name
		}
	case *ast.NullVal:
		return "NULL"
	case *ast.SQLVal:
		if e.Type == ast.StrVal {
			return strings.TrimLeft(string(e.Val), " \t\r\n")
		} else if (e.Type == ast.IntVal || e.Type == ast.FloatVal) && strings.Trim(text, "(+) ") == string(e.Val) {
			return string(e.Val)
		}
	}
	return text
}
