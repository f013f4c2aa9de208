package compile

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// shareMark, as the first table of FOR UPDATE OF, spells the forms of FOR SHARE that have no other spelling.
const shareMark = "for share"

// IsShared reports whether a locking clause was written as FOR SHARE or LOCK IN SHARE MODE.
// It takes out of the clause what is not a table.
func IsShared(lock *ast.Lock) bool {
	lock.Tables = slices.DeleteFunc(lock.Tables, func(name ast.TableName) bool { return name.Name.String() == shareMark })
	return lock.Type == ast.ShareModeStr || strings.Contains(lock.Type, shareMark)
}

// unparsedLocks finds FOR SHARE, and WITH CONSISTENT SNAPSHOT in a list, which vitess's
// grammar lacks. It finds the strings and comments too, so as not to look in them.
var unparsedLocks = regexp.MustCompile(`(?is)'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|` + "`[^`]*`" + `|/\*[^!].*?\*/|(?:#|--\s)[^\n]*` +
	`|\bFOR\s+SHARE\b(?:\s+(OF|NOWAIT|SKIP)\b)?|(,\s*WITH\s+CONSISTENT\s+SNAPSHOT\b|\bWITH\s+CONSISTENT\s+SNAPSHOT\s*,)`)

func respellLocks(text string) string {
	return unparsedLocks.ReplaceAllStringFunc(text, func(found string) string {
		const marked = "FOR UPDATE OF `" + shareMark + "`"
		switch parts := unparsedLocks.FindStringSubmatch(found); {
		case parts[2] != "":
			return " /* CONSISTENT SNAPSHOT */ "
		case found[0]|0x20 != 'f':
			return found
		case parts[1] == "":
			return "LOCK IN SHARE MODE"
		case strings.EqualFold(parts[1], "OF"):
			return marked + ","
		default:
			return marked + " " + parts[1]
		}
	})
}

// parseLocks tries a text that fails to parse again, with its locking clauses respelled.
func parseLocks(text string, parse func(string) (ast.Statement, error)) (ast.Statement, error) {
	stmt, err := parse(text)
	if err != nil && !errors.As(err, new(limit.Refusal)) {
		if respelled := respellLocks(text); respelled != text {
			text = respelled
			stmt, err = parse(text)
		}
	}
	if err == nil && strings.Contains(text, shareMark) {
		walk(stmt, func(node ast.SQLNode) {
			if query, ok := node.(*ast.Select); ok && query.Lock != nil {
				IsShared(query.Lock)
			}
		})
	}
	return stmt, err
}

// shareParser adds FOR SHARE to another parser.
type shareParser struct {
	next sql.Parser
}

func (p shareParser) ParseSimple(text string) (ast.Statement, error) {
	return parseLocks(text, p.next.ParseSimple)
}

func (p shareParser) Parse(ctx *sql.Context, text string, several bool) (ast.Statement, string, string, error) {
	return p.ParseWithOptions(ctx, text, ';', several, sql.LoadSqlMode(ctx).ParserOptions())
}

func (p shareParser) ParseWithOptions(ctx context.Context, text string, delimiter rune, several bool, options ast.ParserOptions) (stmt ast.Statement, parsed, rest string, err error) {
	stmt, err = parseLocks(text, func(text string) (stmt ast.Statement, err error) {
		stmt, parsed, rest, err = p.next.ParseWithOptions(ctx, text, delimiter, several, options)
		return stmt, err
	})
	return stmt, parsed, rest, err
}

// ParseOneWithOptions serves PREPARE, whose text is one statement.
func (p shareParser) ParseOneWithOptions(ctx context.Context, text string, options ast.ParserOptions) (stmt ast.Statement, end int, err error) {
	stmt, err = parseLocks(text, func(text string) (stmt ast.Statement, err error) {
		stmt, end, err = p.next.ParseOneWithOptions(ctx, text, options)
		return stmt, err
	})
	return stmt, min(end, len(text)), err
}
