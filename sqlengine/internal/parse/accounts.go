package parse

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// The grammar's ALTER USER has one account and few clauses. It has no SET PASSWORD, SET DEFAULT ROLE,
// SHOW CREATE USER or PASSWORD EXPIRE, and takes no CURRENT_USER for an account. Each such statement
// is parsed as another that has the same clauses.

// AccountStatement is a [UserChange], a [DefaultRoles] or a [ShowCreateUser].
type AccountStatement interface {
	accountStatement()
}

// UserVerb tells the statements apart that a [UserChange] can be.
type UserVerb string

// Each verb is spelled as in MySQL's messages.
const (
	CreateUser  UserVerb = "CREATE USER"
	AlterUser   UserVerb = "ALTER USER"
	SetPassword UserVerb = "SET PASSWORD"
)

// UserChange is a statement with one of those verbs, as the CREATE USER that has the same clauses.
type UserChange struct {
	*ast.CreateUser
	Verb UserVerb
	// Forms has an entry for each IDENTIFIED, or none if the statement's tokens were not seen.
	Forms                      []CredentialForm
	SetsLock, SetsTLS, Expires bool
}

// CredentialForm says which parts an IDENTIFIED clause has. A syntax tree does not tell an empty one from none.
type CredentialForm struct {
	NamesPlugin, HasPassword bool
}

// DefaultRoles is SET DEFAULT ROLE. It has no Roles for ALL or NONE.
type DefaultRoles struct {
	Roles, Users []ast.AccountName
	All          bool
}

// ShowCreateUser is SHOW CREATE USER.
type ShowCreateUser struct {
	Name ast.AccountName
}

func (UserChange) accountStatement()     {}
func (DefaultRoles) accountStatement()   {}
func (ShowCreateUser) accountStatement() {}

// CurrentUser stands for CURRENT_USER where the grammar takes only a name.
var CurrentUser = ast.AccountName{Host: "CURRENT_USER()"}

var errAccountSyntax = errors.New("syntax error in an account statement")

// accountVerbs has the words that each account statement starts with.
var accountVerbs = [][]string{
	{"CREATE", "USER"}, {"ALTER", "USER"}, {"DROP", "USER"}, {"RENAME", "USER"}, {"GRANT"}, {"REVOKE"},
	{"SET", "PASSWORD"}, {"SET", "DEFAULT", "ROLE"}, {"SHOW", "GRANTS"}, {"SHOW", "CREATE", "USER"},
}

// isMisreadAccountStatement reports whether a tree is an ALTER USER or SET PASSWORD that has lost some of its meaning.
func isMisreadAccountStatement(tree ast.Statement) bool {
	switch tree := tree.(type) {
	case *ast.DDL:
		return tree.Auth.AuthType == ast.AuthType_ALTER_USER
	case *ast.Set:
		return len(tree.Exprs) > 0 && tree.Exprs[0].Name != nil && tree.Exprs[0].Name.EqualString("password")
	}
	return false
}

type tokens []token

// accountTokens returns the tokens of a text's first statement and where that ends, if it is about accounts.
func accountTokens(l lexer) (all tokens, end int) {
	if !slices.ContainsFunc(accountVerbs, func(verb []string) bool { ahead := l; return ahead.accept(verb...) }) {
		return nil, 0
	}
	for t := l.next(); t.kind != endOfText && !t.is(";"); t = l.next() {
		switch {
		case t.is("CURRENT_USER", "USER") && l.accept("(", ")"), t.is("CURRENT_USER"):
			t = currentUserToken
		case strings.HasPrefix(t.text, "0x") && all.has(len(all)-1, "AS"):
			// The grammar takes the hash of a password only as a string.
			t = inserted(cmp.Or(hexAsString(t.text[len("0x"):]), t.text))
		}
		all = append(all, t)
	}
	return all, l.at
}

// inserted returns a token that is not from the text.
func inserted(text string) token { return token{text: text, start: -len(text) - 1, kind: word} }

var currentUserToken = inserted(QuoteString(CurrentUser.Name) + "@" + QuoteString(CurrentUser.Host))

// has reports whether the tokens from a place on are some keywords or symbols.
func (t tokens) has(at int, sequence ...string) bool {
	return at >= 0 && at+len(sequence) <= len(t) && slices.EqualFunc(t[at:at+len(sequence)], sequence, func(t token, want string) bool { return t.is(want) })
}

// String puts a space before each token that was not joined to the last.
func (t tokens) String() string {
	var text strings.Builder
	for i, next := range t {
		if i == 0 || t[i-1].end() != next.start {
			text.WriteByte(' ')
		}
		text.WriteString(next.text)
	}
	return text.String()
}

// grammar parses one statement with vitess's grammar alone.
type grammar func(text string) (ast.Statement, error)

// parse returns the tree of the statement that stands in for an account statement, and what that one means if it is another.
func (t tokens) parse(stock grammar) (ast.Statement, AccountStatement, error) {
	switch {
	case t.has(0, "CREATE", "USER"):
		return t[2:].parseUsers(stock, CreateUser)
	case t.has(0, "ALTER", "USER", "IF", "EXISTS"):
		return append(tokens{inserted("IF NOT")}, t[3:]...).parseUsers(stock, AlterUser)
	case t.has(0, "ALTER", "USER"):
		return t[2:].parseUsers(stock, AlterUser)
	case t.has(0, "SET", "PASSWORD"):
		return t[2:].parseSetPassword(stock)
	case t.has(0, "SET", "DEFAULT", "ROLE"):
		return t[3:].parseDefaultRoles(stock)
	case t.has(0, "SHOW", "CREATE", "USER"):
		tree, err := stock("SHOW GRANTS FOR" + t[3:].String())
		if show, ok := tree.(*ast.ShowGrants); ok && show.For != nil && show.Using == nil {
			return tree, ShowCreateUser{*show.For}, nil
		}
		return nil, nil, errors.Join(errAccountSyntax, err)
	}
	tree, err := stock(t.String())
	return tree, nil, err
}

// parseUsers reads what follows CREATE USER, and notes what its syntax tree would not tell.
func (t tokens) parseUsers(stock grammar, verb UserVerb) (ast.Statement, AccountStatement, error) {
	change := UserChange{Verb: verb}
	var kept tokens
	for i := 0; i < len(t); i++ {
		switch {
		case t.has(i, "IDENTIFIED"):
			plugin := t.has(i+1, "WITH")
			change.Forms = append(change.Forms, CredentialForm{NamesPlugin: plugin, HasPassword: !plugin || t.has(i+3, "BY") || t.has(i+3, "AS")})
		case t.has(i, "ACCOUNT", "LOCK"), t.has(i, "ACCOUNT", "UNLOCK"):
			change.SetsLock = true
		case t.has(i, "REQUIRE") && !t.has(i-1, "PASSWORD"):
			change.SetsTLS = true
		case t.has(i, "PASSWORD", "EXPIRE") && !t.has(i+2, "DEFAULT") && !t.has(i+2, "NEVER") && !t.has(i+2, "INTERVAL"):
			change.Expires, kept, i = true, append(kept, t[i], t[i+1], inserted("DEFAULT")), i+1
			continue
		}
		kept = append(kept, t[i])
	}
	tree, err := stock("CREATE USER" + kept.String())
	if err != nil {
		return nil, nil, err
	}
	change.CreateUser = tree.(*ast.CreateUser)
	return tree, change, nil
}

func (t tokens) parseSetPassword(stock grammar) (ast.Statement, AccountStatement, error) {
	// The longest is 'user'@'host'.
	const longestName = 3
	end, name := len(t)-2, tokens{currentUserToken}
	if !t.has(end, "=") || t[end+1].kind != quotedString {
		return nil, nil, errAccountSyntax
	}
	if end > 0 {
		if name = t[1:end]; !t.has(0, "FOR") || len(name) > longestName || slices.ContainsFunc(name, func(t token) bool { return t.is(",") }) {
			return nil, nil, errAccountSyntax
		}
	}
	return slices.Concat(name, tokens{inserted("IDENTIFIED"), inserted("BY"), t[end+1]}).parseUsers(stock, SetPassword)
}

func (t tokens) parseDefaultRoles(stock grammar) (ast.Statement, AccountStatement, error) {
	all, none := t.has(0, "ALL", "TO"), t.has(0, "NONE", "TO")
	if all || none {
		t[0] = inserted(QuoteString(t[0].text))
	}
	tree, err := stock("GRANT" + t.String())
	grant, ok := tree.(*ast.GrantRole)
	if !ok || grant.WithAdminOption {
		return nil, nil, errors.Join(errAccountSyntax, err)
	}
	if all || none {
		grant.Roles = nil
	}
	return tree, DefaultRoles{Roles: grant.Roles, Users: grant.To, All: all}, nil
}
