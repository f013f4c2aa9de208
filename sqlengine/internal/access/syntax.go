package access

import (
	"encoding/hex"
	"errors"
	"slices"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// The grammar's ALTER USER has one account and few clauses. It has no SET PASSWORD, SET DEFAULT ROLE,
// SHOW CREATE USER or PASSWORD EXPIRE, and takes no CURRENT_USER for an account. Each such statement
// is parsed as another that has the same clauses.

// ownAuthType marks a statement that only carries one of ours.
const ownAuthType = "ACCOUNT"

type token struct {
	kind int
	text string
}

type tokens []token

// accountStatements has the words that each starts with.
var accountStatements = [][]int{
	{ast.CREATE, ast.USER}, {ast.ALTER, ast.USER}, {ast.DROP, ast.USER}, {ast.RENAME, ast.USER}, {ast.GRANT}, {ast.REVOKE},
	{ast.SET, ast.PASSWORD}, {ast.SET, ast.DEFAULT, ast.ROLE}, {ast.SHOW, ast.GRANTS}, {ast.SHOW, ast.CREATE, ast.USER},
}

// scanAccountStatement returns the tokens of a text's first statement and where that ends, if it is about accounts.
func scanAccountStatement(text string, options ast.ParserOptions) (words tokens, end int) {
	const longestStart = 3
	scanner := ast.NewStringTokenizer(text)
	if options.AnsiQuotes {
		scanner = ast.NewStringTokenizerForAnsiQuotes(text)
	}
	isKnown := func() bool {
		return slices.ContainsFunc(accountStatements, func(start []int) bool { return words.has(0, start...) })
	}
	for len(words) != longestStart || isKnown() {
		switch kind, value := scanner.Scan(); {
		case kind == ast.LEX_ERROR, (kind == 0 || kind == ';') && !isKnown():
			return nil, 0
		case kind == 0:
			return words, len(text)
		case kind == ';':
			// Within a versioned comment, the scanner's position is not the text's.
			if end = min(scanner.Position-1, len(text)); !strings.HasSuffix(text[:max(end, 0)], ";") {
				return nil, 0
			}
			return words, end
		case kind != ast.COMMENT:
			words = append(words, token{kind, string(value)})
		}
	}
	return nil, 0
}

// has reports whether the tokens from a place on are of some kinds.
func (t tokens) has(at int, kinds ...int) bool {
	return at >= 0 && at+len(kinds) <= len(t) && slices.EqualFunc(t[at:at+len(kinds)], kinds, func(t token, kind int) bool { return t.kind == kind })
}

func (t tokens) index(kind int) int {
	return slices.IndexFunc(t, func(t token) bool { return t.kind == kind })
}

func (t tokens) String() string {
	var text strings.Builder
	for i, word := range t {
		if word.kind != '@' && !t.has(i-1, '@') {
			text.WriteByte(' ')
		}
		switch {
		case word.kind == ast.STRING:
			text.WriteString(literal(word.text))
		case word.kind == ast.ID:
			text.WriteString(identifier(word.text))
		case word.kind == ast.HEXNUM && t.has(i-1, ast.AS):
			hash, err := hex.DecodeString(word.text[len("0x"):])
			if err != nil {
				hash = []byte(word.text)
			}
			text.WriteString(literal(string(hash)))
		case word.text == "":
			text.WriteRune(rune(word.kind))
		default:
			text.WriteString(word.text)
		}
	}
	return text.String()
}

func literal(text string) string { return ast.String(ast.NewStrVal([]byte(text))) }

func identifier(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

var currentUserTokens = tokens{{ast.STRING, currentUser.Name}, {kind: '@'}, {ast.STRING, currentUser.Host}}

func (t tokens) namingCurrentUser() (named tokens) {
	for i := 0; i < len(t); i++ {
		switch {
		case t.has(i, ast.CURRENT_USER, '(', ')'), t.has(i, ast.USER, '(', ')'):
			named, i = append(named, currentUserTokens...), i+2
		case t.has(i, ast.CURRENT_USER) && !t.has(i+1, '@') && !t.has(i-1, '@'):
			named = append(named, currentUserTokens...)
		default:
			named = append(named, t[i])
		}
	}
	return named
}

var errAccountSyntax = errors.New("syntax error in an account statement")

// parse reads an account statement with a function that has the stock grammar.
func (t tokens) parse(stock func(string) (ast.Statement, error)) (ast.Statement, error) {
	t = t.namingCurrentUser()
	switch {
	case t.has(0, ast.CREATE, ast.USER):
		return t[2:].parseUsers(stock, createUser)
	case t.has(0, ast.ALTER, ast.USER, ast.IF, ast.EXISTS):
		return append(tokens{t[2], {ast.NOT, "NOT"}}, t[3:]...).parseUsers(stock, alterUser)
	case t.has(0, ast.ALTER, ast.USER):
		return t[2:].parseUsers(stock, alterUser)
	case t.has(0, ast.SET, ast.PASSWORD):
		return t[2:].parseSetPassword(stock)
	case t.has(0, ast.SET, ast.DEFAULT, ast.ROLE):
		return t[3:].parseDefaultRoles(stock)
	case t.has(0, ast.SHOW, ast.CREATE, ast.USER):
		stmt, err := stock("SHOW GRANTS FOR" + t[3:].String())
		if show, ok := stmt.(*ast.ShowGrants); ok && show.For != nil && show.Using == nil {
			return ast.InjectedStatement{Statement: showCreateUser{name: *show.For}, Auth: ast.AuthInformation{AuthType: ownAuthType}}, nil
		}
		return nil, errors.Join(errAccountSyntax, err)
	}
	return stock(t.String())
}

// carrying returns a statement that has nothing but one of ours, and that commits as an account statement does.
func carrying(own change) ast.Statement {
	return &ast.CreateUser{Auth: ast.AuthInformation{AuthType: ownAuthType, Extra: own}}
}

// parseUsers reads what follows CREATE USER, and notes what its syntax tree would not tell.
func (t tokens) parseUsers(stock func(string) (ast.Statement, error), verb userVerb) (ast.Statement, error) {
	own := userChange{verb: verb}
	var kept tokens
	for i := 0; i < len(t); i++ {
		switch {
		case t.has(i, ast.IDENTIFIED):
			plugin := t.has(i+1, ast.WITH)
			own.forms = append(own.forms, credentialForm{namesPlugin: plugin, hasPassword: !plugin || t.has(i+3, ast.BY) || t.has(i+3, ast.AS)})
		case t.has(i, ast.ACCOUNT, ast.LOCK), t.has(i, ast.ACCOUNT, ast.UNLOCK):
			own.setsLock = true
		case t.has(i, ast.REQUIRE) && !t.has(i-1, ast.PASSWORD):
			own.setsTLS = true
		case t.has(i, ast.PASSWORD, ast.EXPIRE) && !t.has(i+2, ast.DEFAULT) && !t.has(i+2, ast.NEVER) && !t.has(i+2, ast.INTERVAL):
			own.expires, kept, i = true, append(kept, t[i], t[i+1], token{ast.DEFAULT, "DEFAULT"}), i+1
			continue
		}
		kept = append(kept, t[i])
	}
	stmt, err := stock("CREATE USER" + kept.String())
	if err != nil {
		return nil, err
	}
	own.CreateUser = stmt.(*ast.CreateUser)
	return carrying(own), nil
}

func (t tokens) parseSetPassword(stock func(string) (ast.Statement, error)) (ast.Statement, error) {
	const longestName = 3
	end, name := len(t)-2, currentUserTokens
	if !t.has(end, '=', ast.STRING) || end > 0 && (!t.has(0, ast.FOR) || end > 1+longestName || t.index(',') >= 0) {
		return nil, errAccountSyntax
	}
	if end > 0 {
		name = t[1:end]
	}
	return slices.Concat(name, tokens{{ast.IDENTIFIED, "IDENTIFIED"}, {ast.BY, "BY"}, t[end+1]}).parseUsers(stock, setPassword)
}

func (t tokens) parseDefaultRoles(stock func(string) (ast.Statement, error)) (ast.Statement, error) {
	all, none := t.has(0, ast.ALL, ast.TO), t.has(0, ast.NONE, ast.TO)
	if all || none {
		t[0].kind = ast.STRING
	}
	stmt, err := stock("GRANT" + t.String())
	grant, ok := stmt.(*ast.GrantRole)
	if !ok || grant.WithAdminOption {
		return nil, errors.Join(errAccountSyntax, err)
	}
	if all || none {
		grant.Roles = nil
	}
	return carrying(defaultRoles{roles: grant.Roles, users: grant.To, all: all}), nil
}
