package session

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/cockroachdb/apd/v3"
	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/charset"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
	"github.com/tqdb/tqdb/sqlengine/internal/plancache"
)

// The statement cache has two kinds of key. That of a shape is a statement without its values, with their kinds and with who asks.
// Its note says which of the values can be slots. The others are pinned: with them, it makes the key of the plans.

// Plans is the statement cache of an engine.
type Plans struct {
	cache plancache.Cache[*shapeNote, *keptPlan]
}

// Clear drops every plan.
func (p *Plans) Clear() { p.cache.Clear() }

// Server is what a session needs of a server in order to use its cache.
type Server interface {
	Plans() *Plans
	// Check readies a syntax tree for its privileges to be checked as it is bound.
	Check(*sql.Context, ast.Statement) (*sql.Context, error)
	// Grants returns a number that changes whenever any account's privileges do.
	Grants(*sql.Context) uint64
}

// lease is a statement's use of the cache. A session has one, for the statement that its client has sent.
type lease struct {
	isTaken bool
	options ast.ParserOptions
	// shape is that of a text. A prepared statement has only the text, and its parameters as the values.
	shape      parse.Shape
	isPrepared bool
	// key starts with that of the shape, which has so many bytes.
	key       []byte
	shapeSize int
	note      *shapeNote
	// kept is the plan that the statement has taken, or nil. tree is that of the first that it took, and
	// spare is that plan if it suits only other statements.
	kept, spare *keptPlan
	tree        ast.Statement
	// slotValues is room for the values that are not pinned.
	slotValues []any
}

// Read is [Parse] for a client's statement, which may have a plan already. The caller must call [Session.Release] once that has run.
func (s *Session) Read(ctx *sql.Context, engine *gms.Engine, text string, several bool) (stmt Statement, rest string, err error) {
	options := sql.LoadSqlMode(ctx).ParserOptions()
	if l := &s.lease; s.mayLease(ctx) && l.shape.Read(text, options.AnsiQuotes) && s.isPlainText(text) {
		l.isPrepared, l.options = false, options
		if stmt, ok := s.takeLease(ctx, l.shape.Key); ok {
			return stmt, "", nil
		}
	}
	if !s.lease.isTaken {
		if short, rows, ok := parse.CutRows(text, options.AnsiQuotes); ok && s.isPlainText(text) {
			// An error should quote the client's own text.
			if stmt, _, err = parseWith(ctx, engine, short, false, options); err == nil {
				stmt.Text, stmt.moreRows = text, rows
				return stmt, "", nil
			}
		}
	}
	stmt, rest, err = parseWith(ctx, engine, text, several, options)
	stmt.isLeased = s.lease.isTaken
	return stmt, rest, err
}

// readPrepared is Read for a prepared statement. It returns false if that must be parsed.
func (s *Session) readPrepared(ctx *sql.Context, p Prepared, values []any) (Statement, bool) {
	size := len(p.Text)
	isUnfit := func(value any) bool {
		text, _ := value.(string)
		bytes, _ := value.([]byte)
		size += len(text) + len(bytes)
		return size > parse.LongestShaped || !s.isPlainText(text)
	}
	if !p.hasShape || !s.mayLease(ctx) || len(values) > parse.MostValues || !s.isPlainText(p.Text) || slices.ContainsFunc(values, isUnfit) {
		return Statement{}, false
	}
	l := &s.lease
	l.isPrepared, l.options = true, p.options
	l.shape.Text, l.shape.Key, l.shape.Values = p.Text, append(l.shape.Key[:0], p.Text...), append(l.shape.Values[:0], values...)
	return s.takeLease(ctx, l.shape.Key)
}

func (s *Session) mayLease(ctx *sql.Context) bool {
	if s.Server == nil || s.running || s.lease.isTaken {
		return false
	}
	on, err := sysvar.PlanCache.Get(ctx)
	return on != 0 && err == nil
}

// isPlainText reports whether a text is bound as it is, whatever it has. Otherwise its strings may be converted, or warned of.
func (s *Session) isPlainText(text string) bool {
	switch set := s.charsets.Connection.CharacterSet(); {
	case expr.IsASCII(text):
		return true
	case !charset.IsUTF8(set) || charset.IsForeign(s.charsets.Client) || !utf8.ValidString(text):
		return false
	default:
		return set == sql.CharacterSet_utf8mb4 || !exceedsThreeBytes(Statement{Text: text})
	}
}

// takeLease looks a statement up. If it has a plan, that plan's syntax tree stands for the statement's.
func (s *Session) takeLease(ctx *sql.Context, text []byte) (_ Statement, hasPlan bool) {
	l, client := &s.lease, ctx.Client()
	key := l.key[:0]
	for _, name := range [...]string{client.User, client.Address, ctx.GetCurrentDatabase()} {
		key = append(append(key, name...), 0)
	}
	flags := bit.Of(l.isPrepared) | bit.Of(l.options.AnsiQuotes)<<1 | bit.Of(l.options.PipesAsConcat)<<2 | bit.Of(charset.IsForeign(s.charsets.Client))<<3
	for _, n := range [...]uint64{uint64(flags), uint64(s.charsets.Connection), s.catalog.TemporaryOwner(s.txn), uint64(len(text))} {
		key = binary.AppendUvarint(key, n)
	}
	key = append(key, text...)
	for _, value := range l.shape.Values {
		key = append(key, kindOf(value))
	}
	l.isTaken, l.key, l.shapeSize = true, key, len(key)
	if l.note, l.kept = s.Server.Plans().cache.Take(key); l.note == nil {
		// The note was evicted while the plan was out.
		l.kept = nil
	} else if l.pin(l.note.isSlot) {
		_, l.kept = s.Server.Plans().cache.Take(l.key)
	}
	if l.kept == nil {
		return Statement{}, false
	}
	l.tree = l.kept.tree
	return Statement{Text: l.shape.Text, Parsed: l.tree, Clauses: l.kept.clauses, isLeased: true}, true
}

// pin makes the key of the plans, and reports whether that is longer than the shape's.
func (l *lease) pin(isSlot []bool) bool {
	l.key, l.slotValues = l.key[:l.shapeSize], l.slotValues[:0]
	for i, value := range l.shape.Values {
		if isSlot[i] {
			l.slotValues = append(l.slotValues, value)
			continue
		}
		var spelling string
		if n, isInt := value.(int64); !l.isPrepared {
			spelling = l.shape.Spelling(i)
		} else if isInt {
			spelling = strconv.FormatInt(n, 10)
		} else {
			spelling = fmt.Sprint(value)
		}
		l.key = append(binary.AppendUvarint(binary.AppendUvarint(l.key, uint64(i)), uint64(len(spelling))), spelling...)
	}
	return len(l.key) > l.shapeSize
}

// The kinds of value. A decimal's is decimalKind plus its scale.
const (
	// No slot can hold a value of the first three. Its text is in the key, and tells the rest of its type.
	otherKind = iota
	unsignedKind
	nullKind
	intKind
	floatKind
	textKind
	bytesKind
	dateKind
	datetimeKind
	decimalKind
)

func kindOf(value any) byte {
	const mostDigits = 18
	switch v := value.(type) {
	case nil:
		return nullKind
	case int64:
		return intKind
	case uint64:
		return unsignedKind
	case float64:
		if !math.IsInf(v, 0) && !math.IsNaN(v) {
			return floatKind
		}
	case string:
		return textKind
	case []byte:
		return bytesKind
	case codec.Date:
		return dateKind
	case time.Time:
		return datetimeKind
	case *apd.Decimal:
		if scale := int64(-v.Exponent); scale > 0 && scale <= mostDigits && v.NumDigits()-scale <= mostDigits {
			return decimalKind + byte(scale)
		}
	}
	return otherKind
}

// Release ends a statement's use of the cache. A write that has failed may have left state in its plan.
func (s *Session) Release(failure error) {
	l := &s.lease
	if l.spare != nil {
		s.putBack(l.spare)
	}
	if l.kept != nil && (failure == nil || s.Classify(l.kept.tree) == Reads) {
		s.putBack(l.kept)
	}
	clear(l.shape.Values)
	clear(l.slotValues)
	l.isTaken, l.kept, l.spare, l.tree, l.note, l.shape.Text = false, nil, nil, nil, nil, ""
}

func (s *Session) putBack(kept *keptPlan) {
	kept.template.Leave()
	s.Server.Plans().cache.Put(kept.key, kept, sysvar.PlanCacheMemory())
}
