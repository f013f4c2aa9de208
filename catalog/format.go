package catalog

import (
	"fmt"
	"strconv"

	"github.com/tqdb/tqdb/kv"
)

// formatVersion changes whenever stored bytes do in a way that an earlier
// release would misread. Every version has a fixture in sqlengine/testdata.
//
// Format 2 has the layout of format 1, with virtual columns and indexed expressions
// computed by MySQL's rules, and other keys for text whose collation pads. See [Catalog.Upgrade].
const formatVersion = 2

// readFormat returns the store's format, or 0 if it is empty.
func readFormat(txn *kv.Txn) (int, error) {
	value, err := txn.Get(formatKey)
	if err != nil {
		return 0, err
	}
	if value == nil {
		all := txn.Scan(kv.Span{Start: []byte{}, End: []byte{0xFF, 0xFF}}, kv.Forward)
		if all.Next() {
			return 0, kv.ErrForeign
		}
		return 0, all.Close()
	}
	version, err := strconv.Atoi(string(value))
	if err != nil || version < 1 {
		return 0, kv.ErrForeign
	}
	if version > formatVersion {
		return 0, fmt.Errorf("written by a newer tqdb in format %d, and this one reads up to format %d", version, formatVersion)
	}
	return version, nil
}

// checkFormat also reads what a start cannot do without, so that a damaged store is refused before it is changed.
func checkFormat(txn *kv.Txn) error {
	if _, err := readFormat(txn); err != nil {
		return err
	}
	if _, err := txn.Get(accountsKey); err != nil {
		return err
	}
	return txn.Visit(kv.Prefix([]byte{temporarySpace}), func(_, _ []byte) error { return nil })
}

func requireFormat(txn *kv.Txn) error {
	if version, err := readFormat(txn); err != nil || version != 0 {
		return err
	}
	return kv.ErrNoStore
}

// stampFormat marks an empty store as ours.
func stampFormat(txn *kv.Txn) error {
	if version, err := readFormat(txn); err != nil || version != 0 {
		return err
	}
	txn.Raise(lastIDKey, lastReservedID)
	return writeFormat(txn)
}

func writeFormat(txn *kv.Txn) error { return txn.Set(formatKey, []byte(strconv.Itoa(formatVersion))) }
