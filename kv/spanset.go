package kv

import (
	"iter"

	"github.com/tidwall/btree"
)

// spanSet is a union of spans. It maps the start of each part to its end, and no two parts touch.
type spanSet struct {
	parts btree.Map[string, string]
}

func (s *spanSet) empty() bool { return s.parts.Len() == 0 }

// last returns the last part that starts at or before key.
func (s *spanSet) last(key string) (start, end string) {
	s.parts.Descend(key, func(partStart, partEnd string) bool {
		start, end = partStart, partEnd
		return false
	})
	return start, end
}

func (s *spanSet) has(key string) bool {
	_, end := s.last(key)
	return key < end
}

func (s *spanSet) add(start, end string) (grew bool) {
	for {
		partStart, partEnd := s.last(end)
		switch {
		case partStart <= start && end <= partEnd:
			return false
		case partEnd == "" || partEnd < start:
			s.parts.Set(start, end)
			return true
		case partStart <= start:
			s.parts.Set(partStart, end)
			return true
		}
		s.parts.Delete(partStart)
		end = max(end, partEnd)
	}
}

// firstIn returns the first key that is in both the set and a span, or "".
func (s *spanSet) firstIn(span Span) (first string) {
	if first = string(span.Start); !s.has(first) {
		from := first
		first = ""
		s.parts.Ascend(from, func(start, _ string) bool {
			first = start
			return false
		})
	}
	if first >= string(span.End) {
		return ""
	}
	return first
}

// modeSpans has a set of spans for each mode of lock. It is nil while they are all empty.
type modeSpans []spanSet

func anyMode(LockMode) bool { return true }

// all yields the sets of the modes for which test holds.
func (m modeSpans) all(test func(LockMode) bool) iter.Seq[*spanSet] {
	return func(yield func(*spanSet) bool) {
		for mode := range m {
			if !m[mode].empty() && test(LockMode(mode)) && !yield(&m[mode]) {
				return
			}
		}
	}
}

func (m modeSpans) has(key string, test func(LockMode) bool) bool {
	for spans := range m.all(test) {
		if spans.has(key) {
			return true
		}
	}
	return false
}

// meets reports whether a span has a key of such a set.
func (m modeSpans) meets(span Span, test func(LockMode) bool) bool {
	for spans := range m.all(test) {
		if _, end := spans.last(string(span.End)); end > string(span.Start) {
			return true
		}
	}
	return false
}

func (m *modeSpans) add(mode LockMode, start, end string) (grew bool) {
	if *m == nil {
		*m = make(modeSpans, inserting+1)
	}
	return (*m)[mode].add(start, end)
}
