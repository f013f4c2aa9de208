package kv

import (
	"github.com/cockroachdb/pebble/v2/vfs"
)

// salvageName is the file by which a user accepts the loss of damaged commits. The next start that writes removes it.
const salvageName = "SALVAGE"

// salvager ends each log and MANIFEST after its last whole record, where Pebble would refuse some damage.
type salvager struct{ vfs.FS }

func (s salvager) Unwrap() vfs.FS { return s.FS }

func (s salvager) Open(path string, opts ...vfs.OpenOption) (vfs.File, error) {
	name := s.PathBase(path)
	if logFiles.number(name) == 0 && manifestFiles.number(name) == 0 {
		return s.FS.Open(path, opts...)
	}
	contents, err := readFile(s.FS, path)
	if err != nil {
		return nil, err
	}
	_, end, _ := recordFile{contents, logFiles.number(name)}.records()
	return vfs.NewMemFile(contents[:end]), nil
}
