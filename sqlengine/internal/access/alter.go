package access

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// vitess's ALTER USER has one account, and no REQUIRE or ACCOUNT LOCK, and it has no SET
// PASSWORD or SET DEFAULT ROLE. Each is read as the CREATE USER that has the same clauses.
const (
	leadingComments = `(?is)^(?:\s|/\*[^!](?:[^*]|\*[^/])*\*/|(?:#|--\s)[^\n]*\n)*`
	currentUser     = `(?:CURRENT_)?USER\s*\(\s*\)|CURRENT_USER\b`
	namePart        = `(?:'[^']*'|"[^"]*"|` + "`[^`]*`" + `|[\w.$]+)`
	accountName     = namePart + `(?:@` + namePart + `)?`
)

var (
	alterUser       = regexp.MustCompile(leadingComments + `ALTER\s+USER\b\s*(IF\s+EXISTS\b\s*)?(` + currentUser + `)?`)
	setUserPassword = regexp.MustCompile(leadingComments + `SET\s+PASSWORD\s*(?:FOR\s*(?:` + currentUser + `|(` + accountName + `))\s*)?=`)
	setDefaultRole  = regexp.MustCompile(leadingComments + `SET\s+DEFAULT\s+ROLE\s+` + accountName + `(?:\s*,\s*` + accountName + `)*\s+TO\b`)
)

// RespellAlteration returns the CREATE USER to parse in place of text, if text starts
// with ALTER USER, SET PASSWORD or SET DEFAULT ROLE. The result is for [Accounts.Alter].
func RespellAlteration(ctx *sql.Context, text string) (_ string, ok bool) {
	// This is asked of every statement, and the first word nearly always tells.
	if start := strings.ToLower(text[:min(len(text), 3)]); start != "alt" && start != "set" && (start == "" || start[0] >= 'a') {
		return "", false
	}
	quote := func(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }
	self := func() string { return quote(ctx.Client().User) + "@" + quote(ctx.Client().Address) }
	if parts := setUserPassword.FindStringSubmatch(text); parts != nil {
		return "CREATE USER " + cmp.Or(parts[1], self()) + " IDENTIFIED BY " + text[len(parts[0]):], true
	}
	// Every role is active, as under MySQL's activate_all_roles_on_login, so this changes nothing.
	if start := setDefaultRole.FindString(text); start != "" {
		return "CREATE USER " + text[len(start):], true
	}
	parts := alterUser.FindStringSubmatch(text)
	if parts == nil {
		return "", false
	}
	start := "CREATE USER "
	if parts[1] != "" {
		start += "IF NOT EXISTS "
	}
	if parts[2] != "" {
		start += self()
	}
	return start + text[len(parts[0]):], true
}

// alteration has what a syntax tree does not tell: which clauses were left out.
type alteration struct {
	*plan.CreateUser
	setsLock, setsTLS bool
}

// Alter runs a statement that [RespellAlteration] gave.
func (a *Accounts) Alter(ctx *sql.Context, text string, stmt *ast.CreateUser) error {
	if err := a.checkWritable(ctx); err != nil {
		return err
	}
	var change alteration
	for tokens, token, previous := ast.NewStringTokenizer(text), -1, 0; token != 0; token, _ = tokens.Scan() {
		change.setsLock = change.setsLock || token == ast.LOCK || token == ast.UNLOCK
		change.setsTLS = change.setsTLS || token == ast.REQUIRE && previous != ast.PASSWORD
		previous = token
	}
	for _, given := range stmt.Users {
		key := keyOfName(plan.UserName(given.AccountName))
		if ownPassword := isSelf(ctx, key) && !change.setsLock && !change.setsTLS; !ownPassword && !a.managesUsers(ctx) {
			return errNeeds("CREATE USER")
		}
		if given.Auth1 != nil && given.Auth1.Plugin == "" {
			given.Auth1.Plugin = a.pluginOf(key)
		}
	}
	stmt.Auth = unchecked
	bound, _, err := planbuilder.New(ctx, a.analyzer.Catalog, nil).BindOnly(stmt, text, nil)
	if err != nil {
		return err
	}
	change.CreateUser = bound.(*plan.CreateUser)
	if err := checkOptions(change.CreateUser); err != nil {
		return err
	}
	return a.edit(ctx, change.apply)
}

func isSelf(ctx *sql.Context, key mysql_db.UserPrimaryKey) bool {
	return key.User != "" && key == mysql_db.UserPrimaryKey{Host: ctx.Client().Address, User: ctx.Client().User}
}

func (a *Accounts) managesUsers(ctx *sql.Context) bool {
	return a.Has(ctx, sql.PrivilegeType_CreateUser) ||
		a.db.UserHasPrivileges(ctx, sql.NewPrivilegedOperation(sql.PrivilegeCheckSubject{Database: a.db.Name()}, sql.PrivilegeType_Update))
}

func (a *Accounts) pluginOf(key mysql_db.UserPrimaryKey) string {
	reader := a.db.Reader()
	defer reader.Close()
	if u, exists := reader.GetUser(key); exists {
		return u.Plugin
	}
	return native
}

func (c alteration) apply(editor *mysql_db.Editor) error {
	for _, given := range c.Users {
		u, exists := editor.GetUser(keyOfName(given.UserName))
		if !exists && c.IfNotExists {
			continue
		} else if !exists {
			return sql.ErrUserAlterFailure.New(given.String("'"))
		}
		if err := setPassword(u, given.Auth1); err != nil {
			return err
		}
		if c.setsLock {
			u.Locked = c.Locked
		}
		if c.setsTLS {
			u.SslType = sslType(c.TLSOptions)
		}
	}
	return nil
}
