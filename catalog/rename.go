package catalog

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
)

// RenameTable gives a table another name, in the same database or another, and has foreign keys follow it. No row is touched.
// It returns [sql.ErrTableNotFound] for a view.
func (c *Catalog) RenameTable(ctx *sql.Context, oldDatabase, oldName, newDatabase, newName string) error {
	from, err := c.database(ctx, oldDatabase)
	if err != nil {
		return err
	}
	to, err := c.database(ctx, newDatabase)
	if err != nil {
		return err
	}
	found, exists, err := from.GetTableInsensitive(ctx, oldName)
	if err != nil {
		return err
	} else if !exists {
		return sql.ErrTableNotFound.New(oldName)
	}
	if err := found.(*table).redirectForeignKeys(ctx, to, newName); err != nil {
		return err
	}
	return from.move(ctx, oldName, to, newName)
}

// redirectForeignKeys has the keys that refer to the table go by its next name, and so those of its own that are named after it.
func (t *table) redirectForeignKeys(ctx *sql.Context, to *database, newName string) error {
	referring, err := t.GetReferencedForeignKeys(ctx)
	if err != nil {
		return err
	}
	for _, fk := range referring {
		db, err := t.db.catalog.database(ctx, fk.Database)
		if err != nil {
			return err
		}
		child, err := db.relation(ctx, fk.Table)
		if err != nil {
			return err
		}
		fk.ParentDatabase, fk.ParentTable = to.Name(), newName
		if err := newTable(db, child).UpdateForeignKey(ctx, fk.Name, fk); err != nil {
			return err
		}
	}
	own, err := t.GetDeclaredForeignKeys(ctx)
	if err != nil || len(own) == 0 {
		return err
	}
	others, err := to.relations(ctx)
	for i := 0; i < len(own) && err == nil; i++ {
		fk := own[i]
		if number, isGiven := strings.CutPrefix(fk.Name, t.Name()+"_ibfk_"); isGiven {
			fk.Name = newName + "_ibfk_" + number
		}
		if slices.ContainsFunc(others, func(r relationDef) bool {
			return r.Table != nil && r.Table.ID != t.Table.ID && r.Table.findForeignKey(fk.Name) >= 0 && !strings.EqualFold(r.Name, newName)
		}) {
			return sql.ErrForeignKeyDuplicateName.New(fk.Name)
		}
		err = t.UpdateForeignKey(ctx, own[i].Name, fk)
	}
	return err
}

// RenameTable is for go-mysql-server's own engine, which sees to the foreign keys.
func (d *database) RenameTable(ctx *sql.Context, oldName, newName string) error {
	return d.move(ctx, oldName, d, newName)
}

func (d *database) move(ctx *sql.Context, oldName string, to *database, newName string) error {
	d, err := d.holderOf(ctx, oldName)
	if err != nil {
		return err
	} else if d.owner != 0 {
		to = to.temporaries(ctx)
	}
	def, err := d.lockTable(ctx, oldName)
	if err != nil {
		return err
	}
	if err := txnOf(ctx).Delete(d.key(oldName)); err != nil {
		return err
	}
	if err := relink(ctx, d.nameOf(oldName), def.Table.ForeignKeys, nil); err != nil {
		return err
	}
	if err := relink(ctx, to.nameOf(newName), nil, def.Table.ForeignKeys); err != nil {
		return err
	}
	if err := d.moveTriggers(ctx, oldName, to, newName); err != nil {
		return err
	}
	def.Name = newName
	return to.create(ctx, *def)
}

// moveTriggers makes a table's triggers follow it to its new name.
func (d *database) moveTriggers(ctx *sql.Context, oldName string, to *database, newName string) error {
	const erTriggerInWrongSchema = 1435
	if d.owner != 0 {
		return nil
	}
	return changeList(ctx, routinesKey(d.def.ID, triggerList), func(triggers []routineDef) ([]routineDef, error) {
		for i, trigger := range triggers {
			text, isOnTable := retarget(trigger.Create, oldName, newName)
			if triggers[i].Create = text; isOnTable && to.def.ID != d.def.ID {
				return nil, mysql.NewSQLError(erTriggerInWrongSchema, mysql.SSUnknownSQLState, "Trigger in wrong schema")
			}
		}
		return triggers, nil
	})
}
