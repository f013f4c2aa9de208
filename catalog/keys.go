package catalog

import (
	"strings"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/kv"
)

// The first byte of a key says what it holds.
const (
	systemSpace byte = iota
	databaseSpace
	relationSpace
	tableSpace
	routineSpace
	referenceSpace
	temporarySpace
)

var (
	formatKey   = append([]byte{systemSpace}, "format"...)
	accountsKey = append([]byte{systemSpace}, "accounts"...)
	lastIDKey   = append([]byte{systemSpace}, "last-id"...)
)

// Within a table's keys, these come before the ids of its secondary indexes.
const (
	countersID uint64 = iota
	rowsID
	lastReservedID = rowsID
)

// A table's counters.
const (
	versionCounter       = 'v'
	rowCounter           = 'n'
	rowIDCounter         = 'r'
	autoIncrementCounter = 'a'
)

// These are kept among the counters.
const (
	histogramList = 'h'
	filesRecord   = 'f'
	changeLog     = 'c'
)

func databaseKey(name string) []byte {
	return append([]byte{databaseSpace}, strings.ToLower(name)...)
}

// relationKey is where a table or view is defined. The two share their names.
func relationKey(databaseID uint64, name string) []byte {
	return append(codec.AppendUint([]byte{relationSpace}, databaseID), strings.ToLower(name)...)
}

// The kinds of routine. A database has one list of each.
const (
	triggerList   = 't'
	procedureList = 'p'
)

func routinesKey(databaseID uint64, list byte) []byte {
	return append(codec.AppendUint([]byte{routineSpace}, databaseID), list)
}

// referencesKey lists the tables that refer to a table. It goes by name, since a
// foreign key may be older than its parent.
func referencesKey(parent tableName) []byte {
	key := codec.AppendUint([]byte{referenceSpace}, uint64(len(parent.Database)))
	return append(key, parent.Database+parent.Table...)
}

// temporaryPrefix starts the definitions of one session's temporary tables.
func temporaryPrefix(owner uint64) []byte { return codec.AppendUint([]byte{temporarySpace}, owner) }

func tableSpan(tableID uint64) kv.Span {
	return kv.Prefix(codec.AppendUint([]byte{tableSpace}, tableID))
}

// indexPrefix returns a new slice, with room for a short key.
func indexPrefix(tableID, indexID uint64) []byte {
	prefix := append(make([]byte, 0, 24), tableSpace)
	return codec.AppendUint(codec.AppendUint(prefix, tableID), indexID)
}

func counterKey(tableID uint64, counter byte) []byte {
	return append(indexPrefix(tableID, countersID), counter)
}

// familyOf returns the length of the prefix of a row or an index entry, or 0 for any other key.
func familyOf(key []byte) int {
	if len(key) == 0 || key[0] != tableSpace {
		return 0
	}
	_, rest, tableErr := codec.CutInteger(key[1:])
	index, rest, indexErr := codec.CutInteger(rest)
	if tableErr != nil || indexErr != nil || uint64(index) == countersID {
		return 0
	}
	return len(key) - len(rest)
}
