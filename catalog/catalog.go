package catalog

import (
	"errors"
	"log/slog"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/kv"
)

// DefaultCollation is MySQL 8's.
const DefaultCollation = sql.Collation_utf8mb4_0900_ai_ci

const (
	columnCacheBytes = 1 << 30
	parsedTables     = 4096
)

// Session is what the catalog needs of the [sql.Session] in every context it is given.
type Session interface {
	// Txn returns the transaction of the running statement.
	Txn() *kv.Txn
	// InDDL reports whether the running statement is one that commits by itself.
	InDDL() bool
	// ReadOnly reports whether the transaction may write only to temporary tables.
	ReadOnly() bool
	// LockingClause returns what the running statement's FOR UPDATE or FOR SHARE asks of a table.
	LockingClause(table string) Locking
}

func txnOf(ctx *sql.Context) *kv.Txn { return ctx.Session.(Session).Txn() }

// Catalog is all the databases of one store. It is safe for concurrent use.
type Catalog struct {
	store     *kv.Store
	readOnly  bool
	sequences sequences
	columns   *column.Cache
	files     *columnFiles
	// layouts is keyed by a table's stored definition, so it is never stale.
	layouts *lru.Cache[string, *layout]
	// databases is too.
	databases *lru.Cache[string, databaseDef]
	// histograms is keyed by their stored form.
	histograms *lru.Cache[string, []histogramDef]
	// samples has the statistics of tables, by their parsed definitions.
	samples *lru.Cache[*tableDef, *column.Sample]
	// owners maps the *kv.Txn of each session that has made a temporary table to its id.
	owners sync.Map
}

var _ sql.CollatedDatabaseProvider = (*Catalog)(nil)

// Open opens or creates the catalog of a store. It sets opts.Check itself.
// A store of an earlier format stays in it until [Catalog.Upgrade].
func Open(opts kv.Options) (*Catalog, error) {
	sysvar.Register()
	layouts, err := lru.New[string, *layout](parsedTables)
	if err != nil {
		return nil, err
	}
	histograms, err := lru.New[string, []histogramDef](parsedTables)
	if err != nil {
		return nil, err
	}
	databases, err := lru.New[string, databaseDef](parsedTables)
	if err != nil {
		return nil, err
	}
	opts.Check, opts.Family = checkFormat, familyOf
	store, err := kv.Open(opts)
	if err != nil {
		return nil, err
	}
	// A sample takes up to a megabyte.
	const sampledTables = 256
	samples, _ := lru.New[*tableDef, *column.Sample](sampledTables) // It refuses only a size that is not positive.
	c := &Catalog{
		samples:    samples,
		store:      store,
		readOnly:   opts.ReadOnly,
		sequences:  sequences{store: store, last: map[string]uint64{}},
		columns:    column.NewCache(columnCacheBytes),
		layouts:    layouts,
		databases:  databases,
		histograms: histograms,
	}
	if err := c.update(func(txn *kv.Txn) error {
		if opts.ReadOnly {
			return requireFormat(txn)
		}
		return errors.Join(stampFormat(txn), c.dropTemporaries(txn, []byte{temporarySpace}))
	}); err != nil {
		return nil, errors.Join(err, store.Close())
	}
	c.files = openFiles(c, opts)
	return c, nil
}

// Close closes the store. Every transaction must have ended.
func (c *Catalog) Close() error {
	c.files.close()
	c.columns.Clear()
	return c.store.Close()
}

// Begin returns a transaction for a [Session].
func (c *Catalog) Begin() *kv.Txn { return c.store.Begin() }

func (c *Catalog) update(change func(*kv.Txn) error) error {
	txn := c.store.Begin()
	defer txn.Rollback()
	if err := change(txn); err != nil {
		return err
	}
	return txn.Commit()
}

// Accounts returns what SaveAccounts last stored, or nil.
func (c *Catalog) Accounts() ([]byte, error) {
	txn := c.store.Begin()
	defer txn.Rollback()
	return txn.Get(accountsKey)
}

// SaveAccounts durably replaces the users and grants, outside any transaction.
func (c *Catalog) SaveAccounts(data []byte) error {
	return c.update(func(txn *kv.Txn) error { return txn.Set(accountsKey, data) })
}

// Database implements [sql.DatabaseProvider].
func (c *Catalog) Database(ctx *sql.Context, name string) (sql.Database, error) {
	db, err := c.database(ctx, name)
	if err != nil {
		return nil, err
	}
	return db, nil
}

func (c *Catalog) database(ctx *sql.Context, name string) (*database, error) {
	stored, err := txnOf(ctx).Get(databaseKey(name))
	if err != nil {
		return nil, err
	}
	if stored == nil {
		return nil, sql.ErrDatabaseNotFound.New(name)
	}
	if def, ok := c.databases.Get(string(stored)); ok {
		return &database{catalog: c, def: def}, nil
	}
	def, err := decode[databaseDef](stored)
	if err != nil {
		return nil, err
	}
	c.databases.Add(string(stored), *def)
	return &database{catalog: c, def: *def}, nil
}

// HasDatabase implements [sql.DatabaseProvider]. If the store cannot be read it
// says yes, so that the caller goes on to Database and gets the error.
func (c *Catalog) HasDatabase(ctx *sql.Context, name string) bool {
	_, err := c.database(ctx, name)
	return !sql.ErrDatabaseNotFound.Is(err)
}

// AllDatabases implements [sql.DatabaseProvider].
func (c *Catalog) AllDatabases(ctx *sql.Context) []sql.Database {
	defs, err := loadAll[databaseDef](txnOf(ctx), databaseKey(""))
	if err != nil {
		slog.Error("listing databases", "error", err)
	}
	databases := make([]sql.Database, len(defs))
	for i, def := range defs {
		databases[i] = &database{catalog: c, def: def}
	}
	return databases
}

// CreateDatabase implements [sql.MutableDatabaseProvider].
func (c *Catalog) CreateDatabase(ctx *sql.Context, name string) error {
	return c.CreateCollatedDatabase(ctx, name, DefaultCollation)
}

// CreateCollatedDatabase implements [sql.CollatedDatabaseProvider].
func (c *Catalog) CreateCollatedDatabase(ctx *sql.Context, name string, collation sql.CollationID) error {
	if free, err := claim(ctx, databaseKey(name)); err != nil {
		return err
	} else if !free {
		return sql.ErrDatabaseExists.New(name)
	}
	id, err := c.newID(ctx)
	if err != nil {
		return err
	}
	return save(txnOf(ctx), databaseKey(name), databaseDef{ID: id, Name: name, Collation: collation})
}

// DropDatabase implements [sql.MutableDatabaseProvider].
func (c *Catalog) DropDatabase(ctx *sql.Context, name string) error {
	if err := lockAlone(ctx, databaseKey(name)); err != nil {
		return err
	}
	db, err := c.database(ctx, name)
	if err != nil {
		return err
	}
	relations, err := db.relations(ctx)
	if err != nil {
		return err
	}
	for _, relation := range relations {
		if err := db.drop(ctx, relation); err != nil {
			return err
		}
	}
	txn := txnOf(ctx)
	return errors.Join(txn.Delete(routinesKey(db.def.ID, triggerList)), txn.Delete(routinesKey(db.def.ID, procedureList)), txn.Delete(databaseKey(name)))
}

// newID returns an id that no database, table or index has had.
func (c *Catalog) newID(ctx *sql.Context) (uint64, error) {
	return c.sequences.take(txnOf(ctx), lastIDKey)
}

// lockAlone waits out everyone who uses a definition, and then lets the
// statement see what they committed.
func lockAlone(ctx *sql.Context, key []byte) error {
	txn := txnOf(ctx)
	if err := txn.Lock(ctx, key, kv.Exclusive); err != nil {
		return err
	}
	txn.Refresh()
	return nil
}

// claim locks a name, and reports whether nothing has it.
func claim(ctx *sql.Context, key []byte) (free bool, err error) {
	// A name in use needs no lock, which would wait for all its writers.
	if value, err := txnOf(ctx).Get(key); err != nil || value != nil {
		return false, err
	}
	return true, txnOf(ctx).Lock(ctx, key, kv.Exclusive)
}
