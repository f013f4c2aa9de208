package parse

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/definer"
	"github.com/tqdb/tqdb/internal/keyword"
)

// Statement is the result of parsing.
type Statement struct {
	// Text is the statement's source, without spaces or a semicolon around it. Parsing it again gives the same result.
	Text    string
	Tree    ast.Statement
	Clauses Clauses
	// Account is set for an account statement that the tree cannot express. Tree is then only a stand-in, which a pass must replace.
	Account AccountStatement
	// Stamp is set for a stored definition that the catalog has stamped.
	Stamp *definer.Stamp
}

// Pass checks or changes a statement that has just been parsed.
type Pass func(ctx context.Context, stmt *Statement) error

// Parser is the one parser, for clients' statements and for the stored definitions that go-mysql-server reads.
type Parser struct {
	// Admit may refuse a text before the grammar allocates anything for it. It must refuse one that is too deep.
	Admit func(ctx context.Context, size Size) error
	// Passes are run in order.
	Passes []Pass
	// Stored, if set, is run last on an expression of a table's definition.
	Stored func(ast.Statement)
}

var _ sql.Parser = (*Parser)(nil)

// ParseStatement parses the first statement of a text. Unless several are allowed, it must be the only one.
// For nothing but comments it returns [ast.ErrEmpty], and the rest.
func (p *Parser) ParseStatement(ctx context.Context, text string, several bool, options ast.ParserOptions) (stmt Statement, rest string, err error) {
	// 1. Find the statement, without the rest of a script or the stamp of a stored definition.
	alone := true
	if text = trim(text); several {
		text, rest, alone = cutStatement(text, options.AnsiQuotes)
	} else if bare, stamp, found := definer.Cut(text); found {
		text, stmt.Stamp = bare, new(stamp)
	}

	// 2. Make the source.
	source := trim(normalizeDefinition(openComments(text, options.AnsiQuotes), options.AnsiQuotes))

	// 3. Respell it for the grammar, and note what that will drop.
	r := respell(source, options.AnsiQuotes)
	stmt.Text, stmt.Clauses = source, r.clauses

	// 4. Run the grammar. At a syntax error, quote a word that only vitess reserves and run it again.
	var end int
	quotes, err := keyword.Quoting(r.result(), func(text string) (err error) {
		stmt.Tree, stmt.Account, end, err = p.parseRespelled(ctx, text, alone, options)
		return err
	})
	inSource := func(position int) int { return r.originalPosition(quotes.Unquoted(position)) }
	if !alone {
		stmt.Text, rest = trim(source[:inSource(end)]), source[inSource(end):]
	}
	if rest = strings.TrimLeft(rest, separators); isSyntaxError(err) {
		return Statement{}, "", explainFailure(source, options.AnsiQuotes, err)
	} else if err != nil {
		return Statement{}, rest, err
	}

	// 5. Take the traces of respelling out of the tree.
	r.restore(stmt, inSource)

	// 6. Run the passes.
	for _, pass := range p.Passes {
		if err := pass(ctx, &stmt); err != nil {
			return Statement{}, "", err
		}
	}
	return stmt, rest, nil
}

func trim(text string) string { return sql.RemoveSpaceAndDelimiter(text, ';') }

// refusal is an error of Admit.
type refusal struct {
	error
}

func (r refusal) Unwrap() error { return r.error }

func isSyntaxError(err error) bool {
	return err != nil && !errors.Is(err, ast.ErrEmpty) && !errors.As(err, new(refusal))
}

// parseRespelled runs the grammar, and reads an account statement again if that has refused or misread it.
// end is where the first statement ends, unless it is alone.
func (p *Parser) parseRespelled(ctx context.Context, text string, alone bool, options ast.ParserOptions) (tree ast.Statement, account AccountStatement, end int, err error) {
	tree, end, err = p.runGrammar(ctx, text, alone, options)
	if !isSyntaxError(err) && !isMisreadAccountStatement(tree) {
		return tree, nil, end, err
	}
	l := lexer{text: text, ansiQuotes: options.AnsiQuotes}
	words, wordsEnd := accountTokens(l)
	if l.at = wordsEnd; words == nil || alone && l.next().kind != endOfText {
		return tree, nil, end, err
	}
	standIn, account, accountErr := words.parse(func(text string) (ast.Statement, error) {
		tree, _, err := p.runGrammar(ctx, text, true, options)
		return tree, err
	})
	if accountErr != nil {
		return nil, nil, 0, cmp.Or(err, accountErr)
	}
	if _, altersUser := tree.(*ast.DDL); !altersUser {
		tree = standIn
	}
	return tree, account, wordsEnd, nil
}

// runGrammar is the only caller of vitess's parser, so that no text reaches that without having been admitted as it is.
func (p *Parser) runGrammar(ctx context.Context, text string, alone bool, options ast.ParserOptions) (tree ast.Statement, end int, err error) {
	if err := p.Admit(ctx, Measure(text, options)); err != nil {
		return nil, 0, refusal{err}
	}
	if alone {
		tree, err = ast.ParseWithOptions(ctx, text, options)
		return tree, len(text), err
	}
	return ast.ParseOneWithOptions(ctx, text, options)
}

// restore makes a tree describe the source, and not the text that the grammar saw.
func (r *respeller) restore(stmt Statement, inSource func(int) int) {
	if ddl, ok := stmt.Tree.(*ast.DDL); ok {
		// vitess takes the body of a view, trigger or procedure to end after the semicolon.
		ddl.SubStatementPositionStart = inSource(ddl.SubStatementPositionStart)
		ddl.SubStatementPositionEnd = min(inSource(ddl.SubStatementPositionEnd), len(stmt.Text))
	}
	if len(r.items) == 0 {
		return
	}
	_, explains := stmt.Tree.(*ast.Explain)
	Visit(stmt.Tree, func(node ast.SQLNode) {
		switch node := node.(type) {
		case *ast.Select:
			dropShareMark(node.Lock)
		case *ast.SetOp:
			dropShareMark(node.Lock)
		case *ast.AliasedExpr:
			// The arguments of functions have no positions. Names would only clutter a plan.
			if _, isColumn := node.Expr.(*ast.ColName); node.EndParsePos > 0 && node.As.IsEmpty() && !isColumn && !explains {
				r.nameItem(node, inSource(node.StartParsePos), inSource(node.EndParsePos))
			}
		}
	})
}

// CountParameters returns how many placeholders the source of a statement has.
// vitess's own count misses some, such as those in a UNION's LIMIT, and takes ':v' in quotes for one.
func CountParameters(source string, options ast.ParserOptions) (n int) {
	tokens := grammarTokens(respell(source, options.AnsiQuotes).result(), options)
	for kind, _ := tokens.Scan(); kind != 0 && kind != ast.LEX_ERROR; kind, _ = tokens.Scan() {
		if kind == ast.VALUE_ARG {
			n++
		}
	}
	return n
}

// ParseSimple implements [sql.Parser].
func (p *Parser) ParseSimple(text string) (ast.Statement, error) {
	if selected := selectOfLiteral(text); selected != nil {
		return selected, nil
	}
	stmt, _, err := p.ParseStatement(context.Background(), text, false, ast.ParserOptions{})
	if err == nil && p.Stored != nil {
		p.Stored(stmt.Tree)
	}
	return stmt.Tree, err
}

// selectOfLiteral returns the tree of a SELECT of one short integer, or of one string without escapes, and nil for any other text.
// That is how the binder reads most defaults, which it does for every column at every INSERT and UPDATE.
func selectOfLiteral(text string) *ast.Select {
	const mostDigits = 18
	var literal *ast.SQLVal
	switch value, ok := strings.CutPrefix(text, "SELECT "); {
	case !ok || value == "":
		return nil
	case len(value) <= mostDigits && strings.Trim(value, "0123456789") == "":
		literal = ast.NewIntVal([]byte(value))
	case value[0] == '\'' && strings.IndexAny(value[1:], `'\`) == len(value)-2 && value[len(value)-1] == '\'' && len(value) > 1:
		literal = ast.NewStrVal([]byte(value[1 : len(value)-1]))
	default:
		return nil
	}
	return &ast.Select{SelectExprs: ast.SelectExprs{&ast.AliasedExpr{Expr: literal}}}
}

// Parse implements [sql.Parser].
func (p *Parser) Parse(ctx *sql.Context, text string, several bool) (tree ast.Statement, source, rest string, err error) {
	return p.ParseWithOptions(ctx, text, ';', several, sql.LoadSqlMode(ctx).ParserOptions())
}

// ParseWithOptions implements [sql.Parser]. The delimiter is always a semicolon.
func (p *Parser) ParseWithOptions(ctx context.Context, text string, _ rune, several bool, options ast.ParserOptions) (tree ast.Statement, source, rest string, err error) {
	stmt, rest, err := p.ParseStatement(ctx, text, several, options)
	return stmt.Tree, stmt.Text, rest, err
}

// ParseOneWithOptions implements [sql.Parser].
func (p *Parser) ParseOneWithOptions(ctx context.Context, text string, options ast.ParserOptions) (tree ast.Statement, end int, err error) {
	stmt, rest, err := p.ParseStatement(ctx, text, true, options)
	if rest == "" {
		return stmt.Tree, len(text), err
	}
	return stmt.Tree, max(0, len(strings.TrimRight(text, separators))-len(rest)), err
}
