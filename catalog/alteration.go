package catalog

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/kv"
)

// Alteration is the work on a table's rows that the clauses of one ALTER TABLE have put off. Each clause changes only
// the definition, in its transaction. Finish then copies the rows once, or builds the new indexes, or has nothing to do.
// Until its last step, other sessions read and write the table by the old definition.
type Alteration struct {
	// stored is the table as its rows are. It is nil once the work is finished.
	stored *table
	// steps lead from its rows to those of the present definition. copies says that the stored ones will not do.
	steps  []*rowCopier
	copies bool
}

// alteringSession is a Session whose ALTER TABLE may run beside other writers.
type alteringSession interface {
	// Alteration returns what BeginAlteration has given the running statement, or nil.
	Alteration() *Alteration
	// ReportProgress sets what SHOW PROCESSLIST says of the running statement. It may be called from any goroutine.
	ReportProgress(state string)
}

// BeginAlteration waits until nobody else is changing the definition. The statement must finish the result.
func (t *table) BeginAlteration(ctx *sql.Context) (*Alteration, error) {
	if err := txnOf(ctx).Lock(ctx, t.db.key(t.Name()), kv.Sole); err != nil {
		return nil, err
	}
	return &Alteration{stored: newTable(t.db, t.layout)}, t.keepReferences(ctx)
}

// alteration returns the running statement's for a table, if it is not finished.
func (d *database) alteration(ctx *sql.Context, name string) *Alteration {
	if s, ok := ctx.Session.(alteringSession); ok {
		if a := s.Alteration(); a != nil && a.stored != nil && slices.Equal(a.stored.db.key(a.stored.Name()), d.key(name)) {
			return a
		}
	}
	return nil
}

// alterRows is like alter, for a change that may bear on the rows or index entries. The handle is up to date during the call.
// Outside an alteration, the work is done at once.
func (t *table) alterRows(ctx *sql.Context, change func(*Alteration, *tableDef) error) error {
	a := t.db.alteration(ctx, t.Name())
	isOwn := a == nil
	err := t.alter(ctx, func(def *tableDef) error {
		if err := t.reload(ctx); err != nil {
			return err
		} else if isOwn {
			a = &Alteration{stored: newTable(t.db, t.layout)}
		}
		return change(a, def)
	})
	if err != nil || !isOwn {
		return err
	}
	if err := a.Finish(ctx); err != nil {
		return err
	}
	return t.reload(ctx)
}

// add takes a change of columns, and completes the new definition.
func (a *Alteration) add(ctx *sql.Context, step *rowCopier, changed *sql.Column) (err error) {
	old, def, catalog := step.from.Table, step.to.Table, a.stored.db.catalog
	if a.steps, def.Fields = append(a.steps, step), nil; !a.copies {
		def.Fields = step.fields(ctx, changed)
	}
	if a.copies = def.Fields == nil; a.copies {
		return nil
	}
	for i, col := range step.columns {
		def.Columns[i].ReadAsStored = col.source != nil && old.Columns[col.from].ReadAsStored
	}
	def.Revision, err = catalog.newID(ctx)
	for i := 0; i < len(def.Indexes) && err == nil; i++ {
		if index := &def.Indexes[i]; !step.keepsKeys(old.indexByID(index.ID), index) {
			index.ID, err = catalog.newID(ctx)
		}
	}
	return err
}

// Rebuild has the rows copied whatever else changes. That frees the space of dropped columns.
func (a *Alteration) Rebuild() { a.copies = true }

// indexByID returns nil if there is none.
func (d *tableDef) indexByID(id uint64) *indexDef {
	if at := slices.IndexFunc(d.Indexes, func(index indexDef) bool { return index.ID == id }); at >= 0 {
		return &d.Indexes[at]
	}
	return nil
}

// Finish does the work, and leaves the table locked against all other writers. It does nothing a second time, or to nil.
func (a *Alteration) Finish(ctx *sql.Context) error {
	if a == nil || a.stored == nil {
		return nil
	}
	old, txn := a.stored, txnOf(ctx)
	catalog, key := old.db.catalog, old.db.key(old.Name())
	a.stored = nil
	def, err := load[relationDef](txn, key)
	if err != nil {
		return err
	}
	if a.copies {
		if err := catalog.renew(ctx, def.Table); err != nil {
			return err
		}
	}
	l := &layout{relationDef: *def}
	if err := l.parseTable(ctx); err != nil {
		return err
	}
	b := &build{from: old, to: newTable(old.db, l), copies: a.copies, indexes: l.secondary}
	if a.copies {
		b.steps = a.steps
	} else {
		b.indexes = slices.DeleteFunc(slices.Clone(l.secondary), func(index indexDef) bool { return old.Table.indexByID(index.ID) != nil })
	}
	if err := b.run(ctx); err != nil {
		return err
	}
	if a.copies {
		catalog.dropRows(txn, old.Table)
		return save(txn, key, *def)
	}
	for _, index := range old.secondary {
		if l.Table.indexByID(index.ID) == nil {
			txn.Drop(kv.Prefix(indexPrefix(l.Table.ID, index.ID)))
		}
	}
	if l.Table.Revision != old.Table.Revision {
		catalog.columns.Forget(old.Table.columnsID())
	}
	return nil
}
