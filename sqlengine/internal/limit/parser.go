package limit

import (
	"cmp"
	"context"
	"reflect"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// Parser is the stock parser, between checks of how large the text is, how deeply it nests, and
// how much the tree stands for. Nothing may rewrite the text after the first.
type Parser struct {
	stock sql.MysqlParser
}

var _ sql.Parser = Parser{}

func admit(ctx context.Context, text string, options ast.ParserOptions) error {
	size, tooDeep := survey(text, options.AnsiQuotes)
	if tooDeep {
		return refuse(ctx, errTooDeep)
	}
	s := statementOf(ctx)
	if s == nil {
		return nil
	}
	// Views that each read the last one twice take memory as they are bound.
	if session, ok := ctx.(*sql.Context); ok {
		if err := cmp.Or(s.poll(session), s.chargeText(session, size)); err != nil {
			return refuse(ctx, err)
		}
	}
	return s.enterDefinition()
}

func finish(ctx context.Context, text string, stmt ast.Statement) error {
	if mayMatch(text) {
		wrapMatches(reflect.ValueOf(stmt))
	}
	return refuse(ctx, checkSize(stmt))
}

// refuse ends the statement if err is set, since callers take any error for one of syntax.
func refuse(ctx context.Context, err error) error {
	if s := statementOf(ctx); s != nil && err != nil {
		s.stop(err)
		return Refusal{err}
	}
	return err
}

// Refusal is the parser's error for a text that no respelling would help.
type Refusal struct {
	error
}

func (r Refusal) Unwrap() error { return r.error }

// ParseSimple implements [sql.Parser].
func (p Parser) ParseSimple(text string) (ast.Statement, error) {
	if _, tooDeep := survey(text, false); tooDeep {
		return nil, errTooDeep
	}
	stmt, err := p.stock.ParseSimple(text)
	if err == nil {
		err = finish(context.Background(), text, stmt)
	}
	return stmt, err
}

// Parse implements [sql.Parser].
func (p Parser) Parse(ctx *sql.Context, text string, several bool) (ast.Statement, string, string, error) {
	return p.ParseWithOptions(ctx, text, ';', several, sql.LoadSqlMode(ctx).ParserOptions())
}

// ParseWithOptions implements [sql.Parser].
func (p Parser) ParseWithOptions(ctx context.Context, text string, delimiter rune, several bool, options ast.ParserOptions) (ast.Statement, string, string, error) {
	if err := admit(ctx, text, options); err != nil {
		return nil, "", "", err
	}
	stmt, parsed, rest, err := p.stock.ParseWithOptions(ctx, text, delimiter, several, options)
	if err == nil {
		err = finish(ctx, text, stmt)
	}
	return stmt, parsed, rest, err
}

// ParseOneWithOptions implements [sql.Parser].
func (p Parser) ParseOneWithOptions(ctx context.Context, text string, options ast.ParserOptions) (ast.Statement, int, error) {
	if err := admit(ctx, text, options); err != nil {
		return nil, 0, err
	}
	stmt, end, err := p.stock.ParseOneWithOptions(ctx, text, options)
	if err == nil {
		err = finish(ctx, text, stmt)
	}
	return stmt, end, err
}
