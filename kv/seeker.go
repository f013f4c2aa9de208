package kv

import (
	"bytes"

	"github.com/cockroachdb/pebble/v2"
)

// getsBeforeSeeking is how many keys a statement gets, from one version, before it keeps its places.
const getsBeforeSeeking = 32

// seekers keeps a place in each family of keys for a statement that gets many. The next key
// is often near the last, and then costs a fraction of a search from the top.
type seekers struct {
	from   *version
	gets   int
	places map[string]*pebble.Iterator
}

// get is like that of a version.
func (s *seekers) get(from *version, key []byte, family func([]byte) int) (_ []byte, err error) {
	snapshot, isPebble := from.snapshot.(pebbleSnapshot)
	if !isPebble {
		return from.get(key)
	} else if s.from != from {
		s.close()
		s.from = from.retain()
	}
	if s.gets++; s.gets < getsBeforeSeeking {
		return from.get(key)
	} else if s.places == nil {
		s.places = map[string]*pebble.Iterator{}
	}
	prefix := key[:family(key)]
	iter := s.places[string(prefix)]
	if iter == nil {
		if iter, err = snapshot.NewIter(nil); err != nil {
			return nil, err
		}
		s.places[string(prefix)] = iter
	}
	if !iter.SeekPrefixGE(key) {
		return nil, explainRead(iter.Error())
	}
	value, err := iter.ValueAndErr()
	return bytes.Clone(value), explainRead(err)
}

func (s *seekers) close() {
	for _, iter := range s.places {
		_ = iter.Close() // Each get has returned its error.
	}
	s.from.release()
	*s = seekers{}
}
