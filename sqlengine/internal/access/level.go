package access

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

type levelKind int

const (
	globalLevel levelKind = iota
	databaseLevel
	tableLevel
	procedureLevel
)

// level is what a privilege is granted on.
type level struct {
	kind             levelKind
	database, object string
}

// levelOf reads the ON clause of a GRANT or REVOKE.
func levelOf(ctx *sql.Context, kind ast.GrantObjectType, on ast.PrivilegeLevel) (level, error) {
	isProcedure := kind == ast.GrantObjectType_Procedure
	switch database := cmp.Or(on.Database, ctx.GetCurrentDatabase()); {
	case kind == ast.GrantObjectType_Function:
		return level{}, sql.ErrUnsupportedFeature.New("privileges on a function")
	case on.TableRoutine == "*" && isProcedure, on.TableRoutine != "*" && database == "*":
		return level{}, errIllegalGrant
	case database == "*":
		return level{}, nil
	case database == "":
		return level{}, sql.ErrNoDatabaseSelected.New()
	case on.TableRoutine == "*":
		return level{databaseLevel, database, ""}, nil
	case isProcedure:
		return level{procedureLevel, database, on.TableRoutine}, nil
	default:
		return level{tableLevel, database, on.TableRoutine}, nil
	}
}

func (l level) String() string {
	switch l.kind {
	case globalLevel:
		return "*.*"
	case databaseLevel:
		return parse.QuoteName(l.database) + ".*"
	case tableLevel:
		return parse.QuoteName(l.database) + "." + parse.QuoteName(l.object)
	default:
		return "PROCEDURE " + parse.QuoteName(l.database) + "." + parse.QuoteName(l.object)
	}
}

func (l level) equal(other level) bool {
	return l.kind == other.kind && strings.EqualFold(l.database, other.database) && strings.EqualFold(l.object, other.object)
}

// all returns what ALL PRIVILEGES means at the level, which leaves out GRANT OPTION.
func (l level) all() []sql.PrivilegeType {
	switch l.kind {
	case globalLevel:
		return withoutGrantOption(mysql_db.NewPrivilegeSetWithAllPrivileges().ToSlice())
	case databaseLevel:
		return databasePrivileges
	case tableLevel:
		return tablePrivileges
	default:
		return procedurePrivileges
	}
}

var (
	// tablePrivileges are those that can be granted on a table. Any of them lets a user see that it exists.
	tablePrivileges = []sql.PrivilegeType{
		sql.PrivilegeType_Select, sql.PrivilegeType_Insert, sql.PrivilegeType_Update, sql.PrivilegeType_Delete,
		sql.PrivilegeType_Create, sql.PrivilegeType_Drop, sql.PrivilegeType_Alter, sql.PrivilegeType_Index,
		sql.PrivilegeType_References, sql.PrivilegeType_CreateView, sql.PrivilegeType_ShowView, sql.PrivilegeType_Trigger,
	}
	procedurePrivileges = []sql.PrivilegeType{sql.PrivilegeType_Execute, sql.PrivilegeType_AlterRoutine}
	databasePrivileges  = slices.Concat(tablePrivileges, procedurePrivileges, []sql.PrivilegeType{
		sql.PrivilegeType_CreateTempTable, sql.PrivilegeType_LockTables, sql.PrivilegeType_CreateRoutine, sql.PrivilegeType_Event,
	})
)

func withoutGrantOption(privileges []sql.PrivilegeType) []sql.PrivilegeType {
	return slices.DeleteFunc(slices.Clone(privileges), func(p sql.PrivilegeType) bool { return p == sql.PrivilegeType_GrantOption })
}

// heldBy reports whether a set has one of some privileges at the level or above it. SUPER implies all the others.
func (l level) heldBy(set mysql_db.PrivilegeSet, anyOf ...sql.PrivilegeType) bool {
	if set.Has(sql.PrivilegeType_Super) || slices.ContainsFunc(anyOf, func(p sql.PrivilegeType) bool { return set.Has(p) }) {
		return true
	}
	database := set.Database(l.database)
	return l.kind != globalLevel && slices.ContainsFunc(anyOf, func(p sql.PrivilegeType) bool {
		return database.Has(p) || l.kind == tableLevel && database.Table(l.object).Has(p) || l.kind == procedureLevel && database.Routine(l.object, true).Has(p)
	})
}

// grant is the privileges that were granted at one level.
type grant struct {
	level
	privileges []sql.PrivilegeType
}

func (g grant) has(privilege sql.PrivilegeType) bool { return slices.Contains(g.privileges, privilege) }

func (g grant) addTo(set mysql_db.PrivilegeSet) {
	switch {
	case len(g.privileges) == 0:
	case g.kind == globalLevel:
		set.AddGlobalStatic(g.privileges...)
	case g.kind == databaseLevel:
		set.AddDatabase(g.database, g.privileges...)
	case g.kind == tableLevel:
		set.AddTable(g.database, g.object, g.privileges...)
	default:
		set.AddRoutine(g.database, g.object, true, g.privileges...)
	}
}

// grantsIn lists a set's static privileges, from the highest level down. Only the first, the global one, may be empty.
func grantsIn(set mysql_db.PrivilegeSet) []grant {
	var grants []grant
	for _, database := range set.GetDatabases() {
		grants = append(grants, grant{level{databaseLevel, database.Name(), ""}, database.ToSlice()})
		for _, table := range database.GetTables() {
			grants = append(grants, grant{level{tableLevel, database.Name(), table.Name()}, table.ToSlice()})
		}
		for _, procedure := range database.GetRoutines() {
			grants = append(grants, grant{level{procedureLevel, database.Name(), procedure.RoutineName()}, procedure.ToSlice()})
		}
	}
	grants = slices.DeleteFunc(grants, func(g grant) bool { return len(g.privileges) == 0 })
	slices.SortStableFunc(grants, func(a, b grant) int { return cmp.Compare(a.kind, b.kind) })
	return slices.Insert(grants, 0, grant{privileges: set.ToSlice()})
}
