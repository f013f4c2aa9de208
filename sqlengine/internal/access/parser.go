package access

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/definer"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// Parser reads the account statements that the grammar lacks, and marks each table in a
// stored view with whose privileges it is read with.
type Parser struct {
	sql.Parser
}

// ParseWithOptions implements [sql.Parser].
func (p Parser) ParseWithOptions(ctx context.Context, text string, delimiter rune, several bool, options ast.ParserOptions) (stmt ast.Statement, parsed, rest string, err error) {
	text, stamp, isStored := definer.Cut(text)
	stmt, err = parseDefiner(text, func(text string) (stmt ast.Statement, err error) {
		stmt, parsed, rest, err = p.Parser.ParseWithOptions(ctx, text, delimiter, several, options)
		return stmt, err
	})
	if ddl, ok := stmt.(*ast.DDL); ok && isStored && err == nil && ddl.ViewSpec != nil {
		markView(ddl.ViewSpec, stamp)
	}
	own, end, ownErr := p.parseAgain(ctx, text, options, stmt, err)
	if own == nil || !several && strings.Trim(text[end:], "; \t\r\n") != "" {
		return stmt, parsed, rest, cmp.Or(err, ownErr)
	}
	return own, strings.Trim(text[:end], "; \t\r\n"), text[end:], nil
}

// ParseOneWithOptions implements [sql.Parser]. It serves PREPARE.
func (p Parser) ParseOneWithOptions(ctx context.Context, text string, options ast.ParserOptions) (stmt ast.Statement, end int, err error) {
	stmt, err = parseDefiner(text, func(text string) (stmt ast.Statement, err error) {
		stmt, end, err = p.Parser.ParseOneWithOptions(ctx, text, options)
		return stmt, err
	})
	own, ownEnd, ownErr := p.parseAgain(ctx, text, options, stmt, err)
	if own == nil {
		return stmt, end, cmp.Or(err, ownErr)
	}
	return own, ownEnd, nil
}

// ownDefiner finds a clause that the grammar lacks, and that means the same as none.
var ownDefiner = regexp.MustCompile(`(?i)\bDEFINER\s*=\s*CURRENT_USER\b(?:\s*\(\s*\))?`)

func parseDefiner(text string, parse func(string) (ast.Statement, error)) (ast.Statement, error) {
	stmt, err := parse(text)
	if isSyntaxError(err) {
		if at := ownDefiner.FindStringIndex(text); at != nil {
			return parse(text[:at[0]] + strings.Repeat(" ", at[1]-at[0]) + text[at[1]:])
		}
	}
	return stmt, err
}

func isSyntaxError(err error) bool { return err != nil && !errors.As(err, new(limit.Refusal)) }

// parseAgain returns nil unless a text starts with an account statement that the grammar has refused or misread.
func (p Parser) parseAgain(ctx context.Context, text string, options ast.ParserOptions, stock ast.Statement, failure error) (_ ast.Statement, end int, _ error) {
	ddl, _ := stock.(*ast.DDL)
	set, _ := stock.(*ast.Set)
	altersUser := failure == nil && ddl != nil && ddl.Auth.AuthType == ast.AuthType_ALTER_USER
	setsPassword := failure == nil && set != nil && len(set.Exprs) > 0 && set.Exprs[0].Name != nil && set.Exprs[0].Name.EqualString("password")
	if !altersUser && !setsPassword && !isSyntaxError(failure) {
		return nil, 0, nil
	}
	words, end := scanAccountStatement(text, options)
	if words == nil {
		return nil, 0, nil
	}
	own, err := words.parse(func(text string) (ast.Statement, error) {
		stmt, _, _, err := p.Parser.ParseWithOptions(ctx, text, ';', false, ast.ParserOptions{})
		return stmt, err
	})
	if err != nil {
		return nil, 0, err
	}
	if carrier, ok := own.(*ast.CreateUser); ok && altersUser {
		// An engine without accounts of ours can still run this one.
		ddl.Auth.Extra = carrier.Auth.Extra
		return ddl, end, nil
	}
	return own, end, nil
}
