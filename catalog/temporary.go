package catalog

import (
	"bytes"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/kv"
)

// A temporary table is an ordinary one, with an id of its own, that is defined
// under its session's prefix. Those that a crash leaves are dropped at the next start.

var (
	_ sql.TemporaryTableCreator = (*database)(nil)
	_ sql.TemporaryTable        = (*table)(nil)
)

// TemporaryOwner returns the id under which the session that uses a transaction has its temporary tables, or 0 if it has never made one.
func (c *Catalog) TemporaryOwner(txn *kv.Txn) uint64 {
	owner, _ := c.owners.Load(txn)
	id, _ := owner.(uint64)
	return id
}

// temporaries returns nil if the session has never made a temporary table.
func (d *database) temporaries(ctx *sql.Context) *database {
	if owner := d.catalog.TemporaryOwner(txnOf(ctx)); owner != 0 {
		return &database{catalog: d.catalog, def: d.def, owner: owner}
	}
	return nil
}

// holderOf returns the handle that has a name: a temporary table hides any other.
func (d *database) holderOf(ctx *sql.Context, name string) (*database, error) {
	if temporaries := d.temporaries(ctx); temporaries != nil {
		if stored, err := txnOf(ctx).Get(temporaries.key(name)); err != nil || stored != nil {
			return temporaries, err
		}
	}
	return d, nil
}

func (d *database) CreateTemporaryTable(ctx *sql.Context, name string, schema sql.PrimaryKeySchema, collation sql.CollationID) error {
	if d.temporaries(ctx) == nil {
		owner, err := d.catalog.newID(ctx)
		if err != nil {
			return err
		}
		d.catalog.owners.Store(txnOf(ctx), owner)
	}
	return d.temporaries(ctx).CreateTable(ctx, name, schema, collation, "")
}

// EndSession drops the temporary tables of the session that used a transaction.
func (c *Catalog) EndSession(txn *kv.Txn) error {
	owner, ok := c.owners.LoadAndDelete(txn)
	if !ok {
		return nil
	}
	return c.update(func(txn *kv.Txn) error { return c.dropTemporaries(txn, temporaryPrefix(owner.(uint64))) })
}

func (c *Catalog) dropTemporaries(txn *kv.Txn, prefix []byte) error {
	iter := txn.Scan(kv.Prefix(prefix), kv.Forward)
	for iter.Next() {
		def, err := decode[relationDef](iter.Value())
		if err != nil {
			return err
		}
		c.dropRows(txn, def.Table)
		if err := txn.Delete(bytes.Clone(iter.Key())); err != nil {
			return err
		}
	}
	return iter.Close()
}
