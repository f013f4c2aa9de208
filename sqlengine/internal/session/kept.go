package session

import (
	"slices"
	"strconv"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
	"github.com/tqdb/tqdb/sqlengine/internal/routine"
)

// keptPlan is a compiled statement that can be run again. It has no rows, and no result of a subquery.
type keptPlan struct {
	*compile.Compiled
	key      []byte
	tree     ast.Statement
	clauses  parse.Clauses
	template *sqlexpr.Template
	basis
	bytes int64
}

func (k *keptPlan) Bytes() int64 { return k.bytes }

// basis is what compiling a statement has read.
type basis struct {
	definitions kv.Reads
	grants      uint64
	settings    []setting
	isReadOnly  bool
}

type setting struct {
	name  string
	value any
}

// shapeNote is what is known of the statements of one shape. It does not change.
type shapeNote struct {
	isSlot []bool
	// refusal is set if their plans cannot be kept, for as long as it holds.
	refusal *basis
}

// Template implements the interface by which package sqlexpr finds that of the running statement.
func (s *Session) Template() *sqlexpr.Template { return s.template }

// noteSetting records a variable that a plan in the making has read.
func (s *Session) noteSetting(name string, value any) {
	if b := s.basis; b != nil && !slices.ContainsFunc(b.settings, func(known setting) bool { return known.name == name }) {
		b.settings = append(b.settings, setting{name, value})
	}
}

func (s *Session) fitOf(ctx *sql.Context, b *basis) sqlexpr.Fit {
	if b.grants != s.Server.Grants(ctx) || !s.txn.Rereads(b.definitions) {
		return sqlexpr.Outdated
	}
	for _, known := range b.settings {
		if value, err := s.GetSessionVariable(ctx, known.name); err != nil || value != known.value {
			return sqlexpr.Unsuited
		}
	}
	if b.isReadOnly != s.readOnly {
		return sqlexpr.Unsuited
	}
	return sqlexpr.Fits
}

// planOf returns a statement's plan: one from the cache, a new one that the cache will keep, or one for this run alone.
func (s *Session) planOf(ctx *sql.Context, engine *gms.Engine, stmt Statement) (_ *compile.Compiled, err error) {
	if l := &s.lease; stmt.isLeased && !s.isShortOfMemory && !s.awaits {
		if l.kept != nil && s.reruns > 0 {
			// The attempt that has failed may have left state in it.
			_, l.kept = s.Server.Plans().cache.Take(l.key)
		}
		if s.refit(ctx) {
			metrics.PlanCacheHits.Add(1)
		} else {
			metrics.PlanCacheMisses.Add(1)
			l.kept = s.makePlan(ctx, engine)
		}
		if l.kept != nil {
			s.template = l.kept.template
			for _, metric := range s.template.Counted() {
				metric.Add(1)
			}
			return l.kept.Compiled, nil
		}
	}
	if stmt, err = s.withOwnTree(ctx, engine, stmt); err != nil {
		return nil, err
	}
	return s.compile(ctx, engine, stmt)
}

// refit tries the plans of the statement's key in turn, and reports whether one suits it.
func (s *Session) refit(ctx *sql.Context) bool {
	l := &s.lease
	var unsuited []*keptPlan
	for ; l.kept != nil; _, l.kept = s.Server.Plans().cache.Take(l.key) {
		fit := s.fitOf(ctx, &l.kept.basis)
		if fit == sqlexpr.Fits {
			s.template = l.kept.template
			s.template.Enter(ctx)
			fit, s.template = s.template.Refit(l.slotValues), nil
		}
		if fit == sqlexpr.Fits {
			break
		} else if fit == sqlexpr.Unsuited {
			unsuited = append(unsuited, l.kept)
		}
	}
	for _, kept := range slices.Backward(unsuited) {
		if kept.tree == l.tree {
			// The running statement still reads that tree.
			l.spare = kept
		} else {
			s.putBack(kept)
		}
	}
	return l.kept != nil
}

// withOwnTree returns a statement whose syntax tree has its own values, and not a kept plan's slots.
func (s *Session) withOwnTree(ctx *sql.Context, engine *gms.Engine, stmt Statement) (Statement, error) {
	l := &s.lease
	if stmt.isLeased && stmt.Parsed == l.tree {
		own, err := s.parseAgain(ctx, engine, l.shape.Text)
		if stmt = own; err != nil {
			return stmt, err
		} else if l.isPrepared {
			bind(&stmt, l.shape.Values)
		}
	}
	stmt.isLeased = false
	return stmt, nil
}

func (s *Session) parseAgain(ctx *sql.Context, engine *gms.Engine, text string) (Statement, error) {
	stmt, _, err := parseWith(ctx, engine, text, false, s.lease.options)
	if err == nil {
		_, err = s.Server.Check(ctx, stmt.Parsed)
	}
	return stmt, err
}

// makePlan compiles the statement with as many of its values in slots as can be. It returns nil if the plan cannot be kept,
// or there is an error or a warning. Compiling the statement as it is will then give those in the client's own words.
func (s *Session) makePlan(ctx *sql.Context, engine *gms.Engine) *keptPlan {
	l := &s.lease
	note := &shapeNote{isSlot: make([]bool, len(l.shape.Values))}
	for i, value := range l.shape.Values {
		note.isSlot[i] = kindOf(value) > nullKind && (l.note == nil || l.note.isSlot[i])
	}
	if l.note != nil && l.note.refusal != nil && s.fitOf(ctx, l.note.refusal) != sqlexpr.Outdated {
		return nil
	}
	for {
		slots := slices.Clone(note.isSlot)
		kept := s.compileWithSlots(ctx, engine, note.isSlot)
		isClean := ctx.WarningCount() == 0
		if ctx.ClearWarnings(); !slices.Equal(slots, note.isSlot) {
			continue
		} else if kept == nil || !isClean {
			return nil
		}
		if kept.template.IsForbidden() || !kept.IsReusable(ctx) {
			note.refusal, kept = &basis{definitions: kept.definitions, grants: kept.grants}, nil
		}
		if l.pin(note.isSlot); kept != nil {
			kept.key = slices.Clone(l.key)
		}
		s.Server.Plans().cache.Note(l.key[:l.shapeSize], note, sysvar.PlanCacheMemory())
		return kept
	}
}

// compileWithSlots makes one attempt. It takes out of isSlot those that prove to be pinned, and then its plan is of no use.
func (s *Session) compileWithSlots(ctx *sql.Context, engine *gms.Engine, isSlot []bool) *keptPlan {
	l, kept := &s.lease, &keptPlan{template: new(sqlexpr.Template), basis: basis{grants: s.Server.Grants(ctx), isReadOnly: s.readOnly}}
	kept.template.Enter(ctx)
	s.template, s.basis = kept.template, &kept.basis
	stopRecording := s.txn.Record(&kept.definitions)
	defer func() {
		stopRecording()
		s.template, s.basis = nil, nil
	}()
	// An expression may be typed as late as its first run.
	for _, name := range []string{"sql_mode", "div_precision_increment", "time_zone"} {
		_, _ = s.GetSessionVariable(ctx, name) // They exist.
	}
	text := l.shape.Text
	if !l.isPrepared {
		text = l.shape.WithPlaceholders(isSlot)
	}
	stmt, err := s.parseAgain(ctx, engine, text)
	if err != nil {
		// The grammar wants a literal in one of those places.
		clear(isSlot)
		return nil
	}
	slots := l.bindSlots(&stmt, kept.template, isSlot)
	if slots == nil {
		return nil
	}
	if kept.Compiled, err = s.compile(ctx, engine, stmt); err != nil {
		// So may some check.
		clear(isSlot)
		return nil
	}
	for i, slot := range slots {
		isSlot[i] = slot != nil && (!slot.IsPinned() || kept.template.IsForbidden())
	}
	kept.template.Seal()
	// These are about what a plan takes for each of its tables' columns, and for each word of its text and of its views'.
	const perPlan, perTextByte, perDefinitionByte = 8 << 10, 250, 12
	kept.tree, kept.clauses = stmt.Parsed, stmt.Clauses
	kept.bytes = perPlan + perTextByte*int64(len(l.shape.Key)) + perDefinitionByte*kept.definitions.Bytes() + 2*int64(len(l.shape.Text)+len(l.key))
	return kept
}

// bindSlots gives a statement's placeholders their slots, by the positions of their values. It returns nil if
// some of those cannot be slots after all, and takes them out of isSlot.
func (l *lease) bindSlots(stmt *Statement, template *sqlexpr.Template, isSlot []bool) []*sqlexpr.Slot {
	if l.isPrepared {
		bind(stmt, l.shape.Values)
	} else if slices.Contains(isSlot, true) {
		stmt.Bindings = map[string]ast.Expr{}
	}
	slots, roles, placeholders, isWhole := make([]*sqlexpr.Slot, len(isSlot)), compile.RolesOf(stmt.Parsed), 0, true
	for i, value := range l.shape.Values {
		if isSlot[i] || l.isPrepared {
			placeholders++
		}
		name, kind := "v"+strconv.Itoa(placeholders), kindOf(value)
		if role := roles[name]; isSlot[i] && (role == compile.NoRole || role == compile.Added && kind != intKind && kind != floatKind && kind < decimalKind) {
			isSlot[i], isWhole = false, false
		} else if isSlot[i] {
			slots[i] = template.NewSlot(value, role == compile.Compared)
			stmt.Bindings[name] = routine.Inject(slots[i])
		}
	}
	if !isWhole {
		return nil
	}
	return slots
}
