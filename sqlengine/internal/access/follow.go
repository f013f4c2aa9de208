package access

import "bytes"

// Follow takes up the stored accounts if they are not the ones in memory. Another server
// may have changed them, or a change whose outcome was unknown may have been kept.
func (a *Accounts) Follow() error {
	stored, err := a.catalog.Accounts()
	if known := a.followed.Load(); err != nil || stored == nil || (known != nil && bytes.Equal(stored, *known)) {
		return err
	}
	a.changing.Lock()
	defer a.changing.Unlock()
	// A change of this server's may have come between.
	if stored, err = a.catalog.Accounts(); err != nil {
		return err
	}
	if !bytes.Equal(stored, a.saved) {
		editor := a.db.Editor()
		defer editor.Close()
		if err := a.restore(editor, stored); err != nil {
			return err
		}
	}
	a.saved, a.stored = stored, true
	a.followed.Store(new(stored))
	return nil
}
