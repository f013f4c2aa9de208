package limit

import (
	"context"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// Parser is the stock parser, behind a check of how deeply the text nests. Nothing
// may rewrite the text between the two.
type Parser struct {
	stock sql.MysqlParser
}

var _ sql.Parser = Parser{}

func admit(ctx context.Context, text string, options ast.ParserOptions) error {
	s := statementOf(ctx)
	if tooDeep(text, options.AnsiQuotes) {
		if s != nil {
			s.stop(errTooDeep)
		}
		return errTooDeep
	}
	if s == nil {
		return nil
	}
	return s.enterDefinition()
}

// ParseSimple implements [sql.Parser].
func (p Parser) ParseSimple(text string) (ast.Statement, error) {
	if tooDeep(text, false) {
		return nil, errTooDeep
	}
	return p.stock.ParseSimple(text)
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
	return p.stock.ParseWithOptions(ctx, text, delimiter, several, options)
}

// ParseOneWithOptions implements [sql.Parser].
func (p Parser) ParseOneWithOptions(ctx context.Context, text string, options ast.ParserOptions) (ast.Statement, int, error) {
	if err := admit(ctx, text, options); err != nil {
		return nil, 0, err
	}
	return p.stock.ParseOneWithOptions(ctx, text, options)
}
