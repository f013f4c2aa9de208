package exec

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/parallel"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators/internal/threshold"
)

// run is one run of a query.
type run struct {
	ctx     *sql.Context
	builder sql.NodeExecBuilder
	query   *algebra.Query
	Options
	root *env

	// store guards the transaction, which only one goroutine may use, and warnings the session's list of those.
	store, warnings sync.Mutex
	budget          column.Budget
	file            spillFile
	// foundRows is set by a LIMIT that counts all its input.
	foundRows *int64
}

// env is what one execution of a plan or of a part of it owns. A dependent plan and a recursion's step have a new one each time.
type env struct {
	*run
	parent *env
	// It may be given the rows of the [algebra.Domain] with some tag, or those of a recursion's last round.
	tag    algebra.ID
	domain *table
	round  *int
	last   *hold
	// stake is what a [algebra.Bet] may yet spend, or nil.
	stake *atomic.Int64

	mutex   sync.Mutex
	closers []func()
	results map[any]*result
}

func (x *env) child() *env { return &env{run: x.run, parent: x, stake: x.stake} }

// These columns of bytes are the operators' own: the key of a row in a sorted run, and the handle of a row that is to be locked.
const keyColumn, handleColumn algebra.ID = -1, -2

var bytesType = expr.BinaryType(expr.LongLength)

func (x *env) typeOf(id algebra.ID) *expr.Type {
	if id < 0 {
		return &bytesType
	}
	return &x.query.Columns.Of(id).Type
}

// onClose has a function called when the execution ends.
func (x *env) onClose(release func()) {
	x.mutex.Lock()
	defer x.mutex.Unlock()
	x.closers = append(x.closers, release)
}

func (x *env) close() {
	for len(x.closers) > 0 {
		last := len(x.closers) - 1
		release := x.closers[last]
		x.closers = x.closers[:last]
		release()
	}
}

// result is something that an execution makes once, and that its streams share.
type result struct {
	once  sync.Once
	value any
	err   error
}

var errUnfinished = errors.New("internal error: another worker failed")

func once[T any](x *env, key any, build func() (T, error)) (T, error) {
	x.mutex.Lock()
	if x.results == nil {
		x.results = map[any]*result{}
	}
	r := x.results[key]
	if r == nil {
		r = &result{err: errUnfinished}
		x.results[key] = r
	}
	x.mutex.Unlock()
	r.once.Do(func() { r.value, r.err = build() })
	value, _ := r.value.(T)
	return value, r.err
}

// home returns the execution for as long as which the rows of a plan stay the same.
func (x *env) home(n algebra.Node) *env {
	if x != x.root && (algebra.IsTied(n) || algebra.IsVolatile(n)) {
		return x
	}
	return x.root
}

// session lets several goroutines warn.
type session struct {
	sqlexpr.Session
	*run
}

func (s session) Warn(level expr.Level, condition *mysql.SQLError) error {
	s.warnings.Lock()
	defer s.warnings.Unlock()
	return s.Session.Warn(level, condition)
}

func (r *run) session() session { return session{sqlexpr.Session{Context: r.ctx}, r} }

// batchSize returns the most rows that an operator may make ahead of their being asked for.
func (r *run) batchSize() int {
	if r.query.Acts {
		return 1
	}
	return expr.BatchSize
}

// leastShared is the cost, in nanoseconds, from which a plan is split over the cores.
const leastShared = 300_000

// coresFor returns how many streams to ask of a plan whose rows are all needed.
func (r *run) coresFor(n algebra.Node, consumer algebra.Node) int {
	isSerial := false
	test := func(t *algebra.Traits) { isSerial = isSerial || t.IsForeign || t.IsVolatile }
	if props := n.Props(); props.Cost-props.Startup+10*props.Rows < leastShared {
		return 1
	} else if consumer != nil {
		algebra.EachTraits(consumer, test)
	}
	if isSerial || algebra.HasTraits(n, func(t *algebra.Traits) bool { test(t); return isSerial }) {
		return 1
	}
	return runtime.GOMAXPROCS(0)
}

// drainEach gives the batches of each stream to a function of its own, on a core of its own.
func (x *env) drainEach(streams []operator, consumer func(i int) func(*batch) error) error {
	if len(streams) == 1 {
		return drain(x.ctx, streams[0], consumer(0))
	}
	var hasFailed atomic.Bool
	errStopped := errors.New("stopped")
	return parallel.Each(len(streams), len(streams), func(i int) error {
		use := consumer(i)
		err := drain(x.ctx, streams[i], func(b *batch) error {
			if hasFailed.Load() {
				return errStopped
			}
			return use(b)
		})
		if errors.Is(err, errStopped) {
			return nil
		} else if err != nil {
			hasFailed.Store(true)
		}
		return err
	})
}

// one returns a plan's rows as one stream.
func (x *env) one(n algebra.Node) (operator, error) {
	streams, err := x.open(n, 1)
	if err != nil {
		return nil, err
	}
	return streams[0], nil
}

// open returns a plan's rows as up to so many streams, which have them all if they are read in turn.
func (x *env) open(n algebra.Node, most int) ([]operator, error) {
	if x.Report == nil {
		return x.openNode(n, most)
	}
	return x.measured(n, most)
}

func (x *env) openNode(n algebra.Node, most int) ([]operator, error) {
	switch n := n.(type) {
	case *algebra.Read:
		return x.read(n, most)
	case *algebra.Filter:
		return x.each(n.Input, most, func(input operator) operator { return x.filter(input, n.Conditions, n.Needed) })
	case *algebra.Compute:
		return x.each(n.Input, most, func(input operator) operator { return x.compute(input, n.Columns, n.Exprs) })
	case *algebra.Join:
		return x.each(n.Left, most, func(input operator) operator { return x.join(input, n) })
	case *algebra.Aggregate:
		return x.aggregate(n, most)
	case *algebra.Sort:
		return x.sort(n, most)
	case *algebra.Window:
		return x.window(n, most)
	case *algebra.Union:
		if len(n.Arms) == 1 {
			arm := n.Arms[0]
			return x.each(arm.Input, most, func(input operator) operator { return x.renamed(input, arm.Columns, n.Columns) })
		}
	case *algebra.Cutoff:
		return x.cutoff(n, most)
	case *algebra.Shared:
		return x.shared(n, most)
	case *algebra.Values:
		if n.Input == nil {
			return []operator{x.values(scanOf(&table{size: 1}), n)}, nil
		}
		return x.each(n.Input, most, func(input operator) operator { return x.values(input, n) })
	}
	stream, err := x.openSerial(n)
	return []operator{stream}, err
}

func (x *env) openSerial(n algebra.Node) (operator, error) {
	switch n := n.(type) {
	case *algebra.Limit:
		return x.limit(n)
	case *algebra.Bet:
		return x.bet(n)
	case *algebra.Lock:
		return x.lock(n)
	case *algebra.Union:
		return x.union(n), nil
	case *algebra.Recursion:
		return x.recursion(n)
	case *algebra.Previous:
		return x.previous(n), nil
	case *algebra.Domain:
		return scanOf(x.domainOf(n)), nil
	case *algebra.ThresholdJoin:
		return x.threshold(n, threshold.Join), nil
	case *algebra.GroupPrune:
		return x.threshold(n, threshold.Prune), nil
	case *algebra.CJoin:
		return x.threshold(n, threshold.CJoin), nil
	case *algebra.Foreign:
		return x.foreign(n)
	}
	return nil, fmt.Errorf("internal error: no operator for a %T", n)
}

// each wraps every stream of an input.
func (x *env) each(input algebra.Node, most int, wrap func(operator) operator) ([]operator, error) {
	streams, err := x.open(input, most)
	for i := 0; i < len(streams) && err == nil; i++ {
		streams[i] = wrap(streams[i])
	}
	return streams, err
}

// split returns up to so many streams over a table's rows, or over those that order lists.
func (x *env) split(t *table, order []uint32, most int) []operator {
	const leastPerStream = 64
	size := t.size
	if order != nil {
		size = len(order)
	}
	streams := make([]operator, max(min(most, size/leastPerStream), 1))
	for i := range streams {
		streams[i] = &tableScan{table: t, order: order, at: size * i / len(streams), end: size * (i + 1) / len(streams), size: x.batchSize(), most: x.batchSize()}
	}
	return streams
}

func (x *env) domainOf(d *algebra.Domain) *table {
	for x.tag != d.Tag {
		x = x.parent
	}
	return x.domain
}
