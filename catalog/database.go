package catalog

import (
	"cmp"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/listing"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/kv"
)

type database struct {
	catalog *Catalog
	def     databaseDef
	// owner is set in the handle through which a session sees only its temporary tables.
	owner uint64
}

var (
	_ sql.TableCreator        = (*database)(nil)
	_ sql.IndexedTableCreator = (*database)(nil)
	_ sql.TableDropper        = (*database)(nil)
	_ sql.TableRenamer        = (*database)(nil)
	_ sql.CollatedDatabase    = (*database)(nil)
)

func (d *database) Name() string { return d.def.Name }

func (d *database) GetCollation(*sql.Context) sql.CollationID { return d.def.Collation }

func (d *database) SetCollation(ctx *sql.Context, collation sql.CollationID) error {
	if err := lockAlone(ctx, databaseKey(d.def.Name)); err != nil {
		return err
	}
	d.def.Collation = collation
	return save(txnOf(ctx), databaseKey(d.def.Name), d.def)
}

func (d *database) key(relation string) []byte {
	if d.owner != 0 {
		return append(temporaryPrefix(d.owner), relationKey(d.def.ID, relation)...)
	}
	return relationKey(d.def.ID, relation)
}

// relation returns nil if no table or view has the name.
func (d *database) relation(ctx *sql.Context, name string) (*layout, error) {
	txn := txnOf(ctx)
	txn.Pin()
	stored, err := txn.Get(d.key(name))
	if err != nil || stored == nil {
		return nil, err
	}
	return d.catalog.layoutOf(ctx, stored)
}

// eachRelation visits the tables and views, in the order of their names.
func (d *database) eachRelation(ctx *sql.Context, visit func(*layout)) (err error) {
	spans := []kv.Span{kv.Prefix(d.key(""))}
	if names := listing.Names(ctx); names != nil {
		spans = nil
		for _, name := range names {
			spans = append(spans, kv.Span{Start: d.key(name), End: append(d.key(name), 0)})
		}
	}
	iter := txnOf(ctx).ScanEach(spans)
	for err == nil && iter.Next() {
		var l *layout
		if l, err = d.catalog.layoutOf(ctx, iter.Value()); err == nil {
			visit(l)
		}
	}
	return cmp.Or(err, iter.Close())
}

// relations returns definitions that must not be changed.
func (d *database) relations(ctx *sql.Context) (defs []relationDef, err error) {
	err = d.eachRelation(ctx, func(l *layout) { defs = append(defs, l.relationDef) })
	return defs, err
}

func (d *database) GetTableInsensitive(ctx *sql.Context, name string) (sql.Table, bool, error) {
	d, err := d.holderOf(ctx, name)
	if err != nil {
		return nil, false, err
	}
	l, err := d.relation(ctx, name)
	if err != nil || l == nil || l.Table == nil {
		return nil, false, err
	}
	if l, err = viewOf(ctx, l); err != nil {
		return nil, false, err
	}
	t := newTable(d, l)
	if template := sqlexpr.Making(ctx); template != nil {
		err = t.keepWith(ctx, template)
	}
	return t, true, err
}

func (d *database) GetTableNames(ctx *sql.Context) ([]string, error) {
	relations, err := d.relations(ctx)
	var names []string
	for _, relation := range relations {
		if relation.Table != nil {
			names = append(names, relation.Name)
		}
	}
	return names, err
}

func (d *database) CreateTable(ctx *sql.Context, name string, schema sql.PrimaryKeySchema, collation sql.CollationID, comment string) error {
	var primary sql.IndexDef
	for _, ordinal := range schema.PkOrdinals {
		primary.Columns = append(primary.Columns, sql.IndexColumn{Name: schema.Schema[ordinal].Name})
	}
	return d.CreateIndexedTable(ctx, name, schema, primary, collation, comment)
}

func (d *database) CreateIndexedTable(ctx *sql.Context, name string, schema sql.PrimaryKeySchema, primary sql.IndexDef, collation sql.CollationID, comment string) error {
	id, err := d.catalog.newID(ctx)
	if err != nil {
		return err
	}
	def := &tableDef{ID: id, Collation: collation, Comment: comment}
	if def.Columns, err = defineColumns(schema.Schema); err != nil {
		return err
	}
	if len(primary.Columns) > 0 {
		parts, err := keyParts(schema.Schema, primary.Columns)
		if err != nil {
			return err
		}
		def.Indexes = []indexDef{{ID: rowsID, Name: "PRIMARY", Unique: true, Parts: parts}}
	}
	return d.create(ctx, relationDef{Name: name, Table: def})
}

// keep stops the database from being dropped until the transaction ends.
func (d *database) keep(ctx *sql.Context) error {
	return txnOf(ctx).Lock(ctx, databaseKey(d.def.Name), kv.Shared)
}

func (d *database) create(ctx *sql.Context, def relationDef) error {
	if err := d.keep(ctx); err != nil {
		return err
	}
	if free, err := claim(ctx, d.key(def.Name)); err != nil {
		return err
	} else if !free {
		return sql.ErrTableAlreadyExists.New(def.Name)
	}
	return save(txnOf(ctx), d.key(def.Name), def)
}

// lockTable returns a private copy of a table's definition, which nobody else may now change.
// Nor may they write to the table, unless an [Alteration] of it is under way.
func (d *database) lockTable(ctx *sql.Context, name string) (*relationDef, error) {
	if d.alteration(ctx, name) == nil {
		if err := lockAlone(ctx, d.key(name)); err != nil {
			return nil, err
		}
	}
	def, err := load[relationDef](txnOf(ctx), d.key(name))
	if err == nil && (def == nil || def.Table == nil) {
		err = sql.ErrTableNotFound.New(name)
	}
	return def, err
}

func (d *database) DropTable(ctx *sql.Context, name string) error {
	d, err := d.holderOf(ctx, name)
	if err != nil {
		return err
	}
	def, err := d.lockTable(ctx, name)
	if err != nil {
		return err
	}
	return d.drop(ctx, *def)
}

func (d *database) drop(ctx *sql.Context, def relationDef) error {
	// Not lockAlone: if a definition has changed since the caller listed it, the
	// statement must start again.
	if err := txnOf(ctx).Lock(ctx, d.key(def.Name), kv.Exclusive); err != nil {
		return err
	}
	if def.Table != nil {
		d.catalog.dropRows(txnOf(ctx), def.Table)
		if err := relink(ctx, d.nameOf(def.Name), def.Table.ForeignKeys, nil); err != nil {
			return err
		}
	}
	return txnOf(ctx).Delete(d.key(def.Name))
}

// dropRows removes all that is stored or remembered under a table's id.
func (c *Catalog) dropRows(txn *kv.Txn, def *tableDef) {
	txn.Drop(tableSpan(def.ID))
	c.columns.Forget(def.columnsID())
	c.sequences.forget(counterKey(def.ID, rowIDCounter), counterKey(def.ID, autoIncrementCounter))
}

// renew gives a definition the id of rows that are yet to be written.
func (c *Catalog) renew(ctx *sql.Context, def *tableDef) (err error) {
	def.Fields, def.Revision = nil, 0
	def.ID, err = c.newID(ctx)
	return err
}
