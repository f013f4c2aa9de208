package catalog

import (
	"context"
	"errors"
	"io"

	"github.com/tqdb/tqdb/kv"
)

// Backup writes every database and account, as of one snapshot.
func (c *Catalog) Backup(ctx context.Context, w io.Writer) error { return c.store.Backup(ctx, w) }

// Restore makes a new store from what Backup wrote.
func Restore(ctx context.Context, opts kv.Options, r io.Reader) error {
	opts.Check = checkFormat
	store, err := kv.Open(opts)
	if err != nil {
		return err
	}
	return errors.Join(store.Restore(ctx, r, checkFormat), store.Close())
}
