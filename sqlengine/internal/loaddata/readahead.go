package loaddata

import (
	dbsql "database/sql"
	"sync"

	"github.com/tqdb/tqdb/internal/expr"
)

// line is one of the file's.
type line struct {
	fields []dbsql.NullString
	// plain has the column's value for each field whose conversion needs no session, and nil for the others.
	plain []any
	// cut says that it had more text.
	cut bool
}

// batch is some lines, and the error that follows them, if any.
type batch struct {
	lines []line
	err   error
}

// readAhead has another core read one batch while the rows of the last are inserted.
type readAhead struct {
	current, next batch
	reading       sync.WaitGroup
	started       bool
}

func (l *loader) nextLine() (line, error) {
	a := &l.ahead
	for len(a.current.lines) == 0 {
		if a.current.err != nil {
			return line{}, a.current.err
		}
		if a.reading.Wait(); !a.started {
			a.next, a.started = l.readBatch(), true
		}
		if a.current = a.next; a.current.err == nil {
			a.reading.Go(func() { a.next = l.readBatch() })
		}
	}
	first := a.current.lines[0]
	a.current.lines = a.current.lines[1:]
	return first, nil
}

func (l *loader) readBatch() (b batch) {
	const batchBytes, perField = 1 << 20, 64
	for size := 0; size < batchBytes; size += perField {
		var next line
		if next.fields, next.cut, b.err = l.records.next(len(l.targets)); b.err != nil {
			break
		}
		next.plain = make([]any, len(next.fields))
		for i, field := range next.fields {
			size += len(field.String) + perField
			if at := l.targets[i]; at >= 0 && field.Valid && l.generated[at] == nil && (l.charset.MaxLength() > 1 || expr.IsASCII(field.String)) {
				next.plain[i] = l.stores[at].PlainText(field.String)
			}
		}
		b.lines = append(b.lines, next)
	}
	return b
}
