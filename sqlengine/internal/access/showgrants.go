package access

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/go-mysql-server/sql/plan"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// maySeeOthers reports whether the session may read the grants of other accounts.
func (a *Accounts) maySeeOthers(ctx *sql.Context) bool {
	return level{tableLevel, a.db.Name(), "user"}.heldBy(a.privileges(ctx.Client()), sql.PrivilegeType_Select)
}

// showGrants adds to an account's own privileges those of the roles after USING. Without FOR it adds those of all its roles.
func (a *Accounts) showGrants(ctx *sql.Context, n *plan.ShowGrants) (sql.RowIter, error) {
	d, id := a.directory(), a.named(ctx, ast.AccountName(*n.For))
	if id.User != ctx.Client().User || d[id] != nil && id != keyOfClient(ctx.Client()) {
		if !a.maySeeOthers(ctx) {
			return nil, level{tableLevel, a.db.Name(), "user"}.errDenied(ctx, sql.PrivilegeType_Select)
		}
	}
	if d[id] == nil {
		return nil, errNoGrant(id)
	}
	var using []key
	for _, name := range n.Using {
		if err := a.checkGranted(ctx, id, []ast.AccountName{ast.AccountName(name)}); err != nil {
			return nil, err
		}
		using = append(using, a.named(ctx, ast.AccountName(name)))
	}
	if n.CurrentUser {
		using = []key{id}
	}
	var rows []sql.Row
	for _, line := range slices.Concat(privilegeLines(unionOf(append(d.withRoles(using...), d[id]))), roleLines(d[id].roles)) {
		rows = append(rows, sql.Row{"GRANT " + line.granted + " TO " + quote(id, "`") + line.option})
	}
	return sql.RowsToRowIter(rows...), nil
}

// grantLine is a GRANT statement, but for its grantee.
type grantLine struct {
	granted, option string
}

const withGrantOption = " WITH GRANT OPTION"

func privilegeLines(set mysql_db.PrivilegeSet) (lines []grantLine) {
	for _, g := range grantsIn(set) {
		var names []string
		for _, privilege := range withoutGrantOption(g.privileges) {
			names = append(names, privilege.String())
		}
		if len(names) == len(g.all()) && (g.kind == databaseLevel || g.kind == tableLevel) {
			names = []string{"ALL PRIVILEGES"}
		}
		line := grantLine{granted: cmp.Or(strings.Join(names, ", "), "USAGE") + " ON " + g.String()}
		if g.has(sql.PrivilegeType_GrantOption) {
			line.option = withGrantOption
		}
		lines = append(lines, line)
	}
	for _, option := range []string{"", withGrantOption} {
		if names := set.ToSliceDynamic(option != ""); len(names) > 0 {
			lines = append(lines, grantLine{strings.Join(names, ",") + " ON *.*", option})
		}
	}
	return lines
}

func roleLines(edges []mysql_db.RoleEdge) (lines []grantLine) {
	for _, option := range []string{"", " WITH ADMIN OPTION"} {
		var names []string
		for _, edge := range edges {
			if edge.WithAdminOption == (option != "") {
				names = append(names, quote(roleOf(edge), "`"))
			}
		}
		if slices.Sort(names); len(names) > 0 {
			lines = append(lines, grantLine{strings.Join(names, ","), option})
		}
	}
	return lines
}

// privilegeRows returns the rows of information_schema's schema_privileges or table_privileges.
// go-mysql-server would show the grants of localhost for those of 127.0.0.1.
func (a *Accounts) privilegeRows(ctx *sql.Context, kind levelKind) (rows []sql.Row) {
	d, seesAll := a.directory(), a.maySeeOthers(ctx)
	for _, id := range slices.SortedFunc(maps.Keys(d), compareAccounts) {
		for _, g := range grantsIn(d[id].PrivilegeSet) {
			if g.kind != kind || !seesAll && id != keyOfClient(ctx.Client()) {
				continue
			}
			on, grantable := sql.Row{quote(id, "'"), "def", g.database}, "NO"
			if kind == tableLevel {
				on = append(on, g.object)
			}
			if g.has(sql.PrivilegeType_GrantOption) {
				grantable = "YES"
			}
			for _, privilege := range withoutGrantOption(g.privileges) {
				rows = append(rows, slices.Concat(on, sql.Row{privilege.String(), grantable}))
			}
		}
	}
	return rows
}
