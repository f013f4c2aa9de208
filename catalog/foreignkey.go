package catalog

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/kv"
)

// go-mysql-server enforces foreign keys. We keep each with the table that declares it,
// and for each parent a list of those tables.

var _ sql.ForeignKeyTable = (*table)(nil)

func (d *database) nameOf(table string) tableName {
	return tableName{strings.ToLower(d.def.Name), strings.ToLower(table)}
}

func (f foreignKeyDef) parent() tableName {
	return tableName{strings.ToLower(f.ParentDatabase), strings.ToLower(f.ParentTable)}
}

// relink updates the parents' lists when a table's foreign keys change.
func relink(ctx *sql.Context, child tableName, before, after []foreignKeyDef) error {
	for _, fk := range slices.Concat(before, after) {
		sameParent := func(other foreignKeyDef) bool { return other.parent() == fk.parent() }
		refers := slices.ContainsFunc(after, sameParent)
		if refers == slices.ContainsFunc(before, sameParent) {
			continue
		}
		err := changeList(ctx, referencesKey(fk.parent()), func(children []tableName) ([]tableName, error) {
			if children = slices.DeleteFunc(children, func(other tableName) bool { return other == child }); refers {
				children = append(children, child)
			}
			return children, nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// constraint calls every key resolved. go-mysql-server would resolve one that was made with
// foreign_key_checks off at the next write, by altering the table and checking all its rows.
func (f foreignKeyDef) constraint(database, table string) sql.ForeignKeyConstraint {
	return sql.ForeignKeyConstraint{
		Name: f.Name, Database: database, Table: table, Columns: slices.Clone(f.Columns),
		ParentDatabase: f.ParentDatabase, ParentTable: f.ParentTable, ParentColumns: slices.Clone(f.ParentColumns),
		OnUpdate: f.OnUpdate, OnDelete: f.OnDelete, IsResolved: true,
	}
}

func defineForeignKey(fk sql.ForeignKeyConstraint) foreignKeyDef {
	return foreignKeyDef{fk.Name, fk.Columns, fk.ParentDatabase, fk.ParentTable, fk.ParentColumns, fk.OnUpdate, fk.OnDelete}
}

func (t *table) GetDeclaredForeignKeys(ctx *sql.Context) (fks []sql.ForeignKeyConstraint, err error) {
	// A statement that changes definitions may have done so through another handle.
	l := t.layout
	if ctx.Session.(Session).InDDL() {
		if l, err = t.db.relation(ctx, t.Name()); err != nil || l == nil || l.Table == nil {
			return nil, err
		}
	}
	for _, fk := range l.Table.ForeignKeys {
		fks = append(fks, fk.constraint(t.db.Name(), t.Name()))
	}
	slices.SortFunc(fks, compareNames)
	return fks, nil
}

func compareNames(a, b sql.ForeignKeyConstraint) int { return strings.Compare(a.Name, b.Name) }

func (t *table) GetReferencedForeignKeys(ctx *sql.Context) (fks []sql.ForeignKeyConstraint, err error) {
	if t.IsTemporary() {
		return nil, nil
	}
	parent := t.db.nameOf(t.Name())
	children, err := loadList[tableName](txnOf(ctx), referencesKey(parent))
	if err != nil {
		return nil, err
	}
	for _, child := range children {
		db, err := t.db.catalog.database(ctx, child.Database)
		if err != nil {
			return nil, err
		}
		l, err := db.relation(ctx, child.Table)
		if err != nil {
			return nil, err
		}
		if l == nil || l.Table == nil {
			return nil, sql.ErrTableNotFound.New(child.Table)
		}
		for _, fk := range l.Table.ForeignKeys {
			if fk.parent() == parent {
				fks = append(fks, fk.constraint(db.Name(), l.Name))
			}
		}
	}
	slices.SortFunc(fks, compareNames)
	return fks, nil
}

func (d *tableDef) findForeignKey(name string) int {
	return slices.IndexFunc(d.ForeignKeys, func(fk foreignKeyDef) bool { return strings.EqualFold(fk.Name, name) })
}

// AddForeignKey keeps names unique in the database. go-mysql-server tells keys apart by name alone.
func (t *table) AddForeignKey(ctx *sql.Context, fk sql.ForeignKeyConstraint) error {
	if fk.OnDelete == sql.ForeignKeyReferentialAction_SetDefault || fk.OnUpdate == sql.ForeignKeyReferentialAction_SetDefault {
		return sql.ErrForeignKeySetDefault.New()
	}
	relations, err := t.db.relations(ctx)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(relations, func(r relationDef) bool { return r.Table != nil && r.Table.findForeignKey(fk.Name) >= 0 }) {
		return sql.ErrForeignKeyDuplicateName.New(fk.Name)
	}
	return t.alter(ctx, func(def *tableDef) error {
		def.ForeignKeys = append(def.ForeignKeys, defineForeignKey(fk))
		return nil
	})
}

func (t *table) replaceForeignKey(ctx *sql.Context, name string, with ...foreignKeyDef) error {
	return t.alter(ctx, func(def *tableDef) error {
		at := def.findForeignKey(name)
		if at < 0 {
			return sql.ErrForeignKeyNotFound.New(name, t.Name())
		}
		def.ForeignKeys = slices.Replace(def.ForeignKeys, at, at+1, with...)
		return nil
	})
}

func (t *table) DropForeignKey(ctx *sql.Context, name, _, _ string) error {
	return t.replaceForeignKey(ctx, name)
}

func (t *table) UpdateForeignKey(ctx *sql.Context, name string, fk sql.ForeignKeyConstraint) error {
	return t.replaceForeignKey(ctx, name, defineForeignKey(fk))
}

func (t *table) CreateIndexForForeignKey(ctx *sql.Context, request sql.IndexDef) error {
	return t.CreateIndex(ctx, request)
}

func (t *table) GetForeignKeyEditor(*sql.Context) sql.ForeignKeyEditor { return &editor{table: t} }

func (e *editor) GetIndexes(ctx *sql.Context) ([]sql.Index, error) { return e.table.GetIndexes(ctx) }

func (*editor) PreciseMatch() bool { return false }

// IndexedAccess finds parents and children, among them those that the statement has written.
// It locks them, and the places where they would be, so that no race leaves an orphan.
func (e *editor) IndexedAccess(_ *sql.Context, lookup sql.IndexLookup) sql.IndexedTable {
	if x, ok := lookup.Index.(*index); ok {
		x.exact = true
	}
	whole := *e.table
	whole.current = true
	whole.locking = Locking{Claim: exclusive, Extent: Ranges}
	return &whole
}

var _ sql.ReferenceChecker = (*table)(nil)

// SetReferenceCheck says that the search is for a parent, which need only stay as it is.
func (t *table) SetReferenceCheck() error {
	t.locking.Mode = kv.Shared
	return nil
}
