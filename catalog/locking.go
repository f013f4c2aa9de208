package catalog

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/kv"
)

// Locking says how a statement locks the rows that it reads from a table.
type Locking struct {
	kv.Claim
	Extent Extent
	// Skip passes over rows that others have locked. It goes with Matches and NoWait.
	Skip bool
	// SemiConsistent lets a scan of the rows in their own order judge a locked row by its committed
	// version, and so wait only if that matches. It goes with Matches, in an UPDATE of one table.
	SemiConsistent bool
	// Pinned reads the transaction's snapshot, though the statement locks other tables. It goes with Nothing.
	Pinned bool
}

// Extent is how much of what a statement reads it locks.
type Extent int

// The extents of a Locking.
const (
	// Nothing is for a read from the statement's snapshot.
	Nothing Extent = iota
	// Matches reads the latest rows, and waits for those that others are writing. The caller
	// gives LockRow the rows that it wants.
	Matches
	// Ranges reads the latest rows, and locks all that it scans, with the gaps between.
	Ranges
)

var (
	// ErrReadOnly is MySQL's answer to a write in a read-only transaction.
	ErrReadOnly = mysql.NewSQLError(1792, "25006", "Cannot execute statement in a READ ONLY transaction.")

	errDefinitionChanged = mysql.NewSQLError(1412, mysql.SSUnknownSQLState, "Table definition has changed, please retry transaction")

	exclusive = kv.Claim{Mode: kv.Exclusive}
)

// LockScans sets how the handle's scans lock, unless the statement has a locking clause for the table.
func (t *table) LockScans(locking Locking) { t.locking = locking }

// ScanLocking returns how the handle's scans lock.
func (t *table) ScanLocking(ctx *sql.Context) Locking {
	if t.current && t.locking.Extent != Nothing {
		return t.locking
	}
	locking := ctx.Session.(Session).LockingClause(t.Name())
	switch {
	case locking.Extent == Nothing && !locking.Pinned:
		return t.locking
	case t.locking.Mode == kv.Exclusive:
		locking.Mode = kv.Exclusive
	}
	return locking
}

// ReadRow is a row as a scan found it stored.
type ReadRow struct {
	key, value []byte
	at         kv.Moment
}

// lastRow returns the row that a scan which locks Matches has just returned.
func (t *table) lastRow() ReadRow {
	return ReadRow{bytes.Clone(t.lastRead.key), bytes.Clone(t.lastRead.value), t.lastRead.at}
}

// LockRow locks a row that a scan has returned, or reports that it is to be skipped.
func (t *table) LockRow(ctx *sql.Context, row ReadRow, locking Locking) (locked bool, err error) {
	t.lastRead.key = append(t.lastRead.key[:0], row.key...)
	if err = txnOf(ctx).Verify(ctx, row.key, row.value, row.at, locking.Claim); locking.Skip && errors.Is(err, kv.ErrLocked) {
		return false, nil
	}
	return err == nil, err
}

// sharingSession is a Session whose writes may have to share-lock what they read.
type sharingSession interface {
	// SharesReads reports whether the running statement has to, for a table.
	SharesReads(table string) bool
}

func (t *table) sharesReads(ctx *sql.Context) bool {
	s, ok := ctx.Session.(sharingSession)
	return ok && s.SharesReads(t.Name())
}

// share locks a span that a threshold operator reads from the snapshot, on behalf of such a write.
func (t *table) share(ctx *sql.Context, span kv.Span) error {
	if !t.sharesReads(ctx) {
		return nil
	}
	if err := t.Join(ctx, kv.Shared); err != nil {
		return err
	}
	return txnOf(ctx).ShareSpan(ctx, span)
}

// Join keeps the table's definition from changing until the transaction ends.
// It comes before any lock on rows in the given mode.
func (t *table) Join(ctx *sql.Context, mode kv.LockMode) error {
	if t.writable {
		return nil
	}
	txn, key := txnOf(ctx), t.db.key(t.Name())
	switch {
	case mode == kv.Shared:
		return txn.Lock(ctx, key, kv.Passive)
	case !t.IsTemporary() && ctx.Session.(Session).ReadOnly():
		return ErrReadOnly
	case txn.Keeps(key, kv.Frozen) && !txn.Keeps(key, kv.Exclusive):
		return mysql.NewSQLError(mysql.ERTableNotLockedForWrite, mysql.SSUnknownSQLState, "Table '%s' was locked with a READ lock and can't be updated", t)
	}
	if err := txn.Lock(ctx, key, kv.Shared); err != nil {
		return err
	}
	if err := t.keepReferences(ctx); err != nil {
		return err
	}
	// Plain reads would go on using the old definition, and miss these writes or misread them.
	seen, err := t.pinnedDefinition(ctx)
	if seen != nil {
		var stored []byte
		stored, err = json.Marshal(seen)
		txn.Substitute(key, stored)
	}
	t.writable, t.isAlone = err == nil, ctx.Session.(Session).InDDL() || txn.Keeps(key, kv.Exclusive)
	return err
}

// pinnedDefinition returns nil if the table has the same definition in the snapshot of the transaction's plain reads.
// Otherwise it returns the present one, less the indexes that the snapshot lacks. It fails if that lacks the rows.
func (t *table) pinnedDefinition(ctx *sql.Context) (*relationDef, error) {
	txn, key := txnOf(ctx), t.db.key(t.Name())
	if changed, err := txn.ChangedSincePin(key); err != nil || !changed {
		return nil, err
	}
	stored, err := txn.GetPinned(key, 0)
	if err != nil || stored == nil {
		return nil, cmp.Or[error](err, errDefinitionChanged)
	}
	old, err := t.db.catalog.layoutOf(ctx, stored)
	if err != nil || old.Table == nil || old.Table.ID != t.Table.ID {
		return nil, cmp.Or[error](err, errDefinitionChanged)
	}
	seen := t.cloneTable()
	seen.Table.Indexes = slices.DeleteFunc(seen.Table.Indexes, func(index indexDef) bool { return old.Table.indexByID(index.ID) == nil })
	return &seen, nil
}

// requirePinned fails if the snapshot of the transaction's plain reads lacks the table's rows, or an index that is not nil.
func (t *table) requirePinned(ctx *sql.Context, index *indexDef) error {
	seen, err := t.pinnedDefinition(ctx)
	if seen != nil && index != nil && seen.Table.indexByID(index.ID) == nil {
		return errDefinitionChanged
	}
	return err
}

// keepReferences keeps new foreign keys from referring to the table: the statement's plan holds those there are.
func (t *table) keepReferences(ctx *sql.Context) error {
	return txnOf(ctx).Lock(ctx, referencesKey(t.db.nameOf(t.Name())), kv.Shared)
}

// LockWhole takes the lock of LOCK TABLES. Other sessions cannot then write, nor with write set read.
func (t *table) LockWhole(ctx *sql.Context, write bool) error {
	txn, key := txnOf(ctx), t.db.key(t.Name())
	if !write {
		return txn.Lock(ctx, key, kv.Frozen)
	}
	if err := txn.Lock(ctx, key, kv.Exclusive); err != nil {
		return err
	}
	if err := txn.Lock(ctx, t.gateKey(), kv.Exclusive); err != nil {
		return err
	}
	return t.keepReferences(ctx)
}

// gateKey is never stored. Readers look at its lock and not the definition's, so that they
// need not wait for a schema change.
func (t *table) gateKey() []byte { return append(t.db.key(t.Name()), 0) }

// AwaitUnlock waits while another session has the table under LOCK TABLES ... WRITE.
func (t *table) AwaitUnlock(ctx *sql.Context) error { return txnOf(ctx).Await(ctx, t.gateKey()) }

// LockedHere reports whether a session that is under LOCK TABLES may use the table.
func (t *table) LockedHere(ctx *sql.Context) bool {
	return t.IsTemporary() || txnOf(ctx).Keeps(t.db.key(t.Name()), kv.Frozen)
}
