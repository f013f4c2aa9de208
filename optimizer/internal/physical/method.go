package physical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// step joins an item to the rows so far.
type step struct {
	*item
	method algebra.Method
	keys   []oriented
	arms   [][]oriented
	bounds []oriented
	// rest has the conditions that are no keys. settled has all that the step makes true.
	rest, settled []*algebra.Expr
	isProduct     bool
	// walk is set if that is the method.
	walk *probing
	// wanted is how many rows it is expected to be given.
	wanted, rows, cost, startup float64
}

// stepTo estimates the join of an item, by the method that costs least if some fraction of the rows is read.
func (b *block) stepTo(it *item, s *sequence, fraction float64) step {
	next := step{item: it, wanted: s.rows * fraction}
	next.gather(b, s.placed)
	if it.planned == nil {
		next.method, next.rows, next.cost = algebra.Apply, s.rows, s.rows*perApply
		return next
	}
	own := it.planned.Props()
	narrowed := max(b.keyShare(next.keys, s.rows, own.Rows), b.skewedShare(next.keys, s.placed))
	if next.keys == nil && next.arms != nil {
		narrowed = 0
		for _, arm := range next.arms {
			narrowed += b.keyShare(arm, s.rows, own.Rows)
		}
	}
	matches := own.Rows * min(narrowed, 1) * b.selectivity(without(next.rest, slices.Concat(b.implicit, next.armsCondition())))
	if len(next.bounds) > 1 {
		matches, narrowed = matches*otherSelectivity, narrowed*equalitySelectivity*otherSelectivity
	}
	next.rows = max(s.rows*rowsPerRow(it.kind, matches), leastRows)
	next.isProduct = len(next.settled) == 0 && it.kind == algebra.Inner
	// visited returns how many of a row's candidates are looked at.
	visited := func(candidates float64) float64 {
		if it.kind == algebra.Semi || it.kind == algebra.Anti {
			return min(candidates, candidates/max(matches, 1e-9)+1)
		}
		return candidates
	}
	tested := func(candidates float64, conditions []*algebra.Expr) float64 {
		if len(conditions) == 0 && !it.kind.ListsPairs() {
			return next.rows * perJoined
		}
		return s.rows*visited(candidates)*(perCandidate+costOf(conditions)) + next.rows*perJoined
	}
	searches := 1.0
	if next.keys == nil && next.arms != nil {
		searches = float64(len(next.arms))
	}
	next.startup = own.Cost + own.Rows*perBuild*searches
	if next.bounds != nil {
		next.startup += sortCost(own.Rows, 0) / 2
	}
	next.cost = next.startup + s.rows*searches*probeCost(own.Rows) + tested(own.Rows*narrowed, next.untested())
	consider := func(method algebra.Method, startup, cost float64) {
		if startup+cost*fraction < next.startup+(next.cost-next.startup)*fraction {
			next.method, next.startup, next.cost = method, startup, startup+cost
		}
	}
	if look := b.lookupOf(&next); look != nil {
		if look.isCacheable {
			posted, tests := max(look.posted, look.size()*b.skewedShare(next.keys, s.placed)), slices.Concat(next.rest, it.filter)
			for _, key := range next.keys[min(1, len(next.keys)):] {
				tests = append(tests, key.condition)
			}
			if next.hasOnlyArmKeys() {
				tests = without(tests, next.armsCondition())
			}
			consider(algebra.Lookup, look.postingCost(), s.rows*searches*(perPosting+probeCost(look.size()))+tested(posted, tests))
		}
		share := 1.0
		if next.wanted <= algebra.FewWalks {
			share = visited(look.found) / max(look.found, leastRows)
		}
		if look.probes != nil {
			consider(algebra.Lookup, 0, s.rows*look.probeCost(share)+tested(look.found, next.rest))
		}
		if b.locks && look.probes != nil {
			next.method = algebra.Lookup
		}
	} else if slices.ContainsFunc(next.keys, func(key oriented) bool { return b.narrowed(it.node, key) != nil }) {
		consider(algebra.Apply, 0, s.rows*perApply*max(matches, 1))
	}
	return next
}

func rowsPerRow(kind algebra.JoinKind, matches float64) float64 {
	switch kind {
	case algebra.Left:
		return max(matches, 1)
	case algebra.LeftCounted:
		return 1
	case algebra.Semi, algebra.Counted:
		return min(matches, 1)
	case algebra.Anti:
		return max(1-matches, equalitySelectivity)
	}
	return matches
}

// gather sorts out the conditions that can be tested once the step's item has been joined to some others.
func (s *step) gather(b *block, placed algebra.Set) {
	type equality struct {
		class  int
		column algebra.ID
	}
	var known []equality
	var implied []impliedBound
	for _, link := range s.edges {
		if s.kind == algebra.Inner && link.items.Minus(placed).Sole() != s.bit {
			continue
		}
		s.settled = append(s.settled, link.Expr)
		o, isOriented := link.orient(link.Expr, s.item, placed)
		if isOriented && o.isEquality() {
			// The columns of a class that have been joined are equal already.
			if next := (equality{b.classes[link.Expr], o.operands[o.own].Column()}); next.class == 0 || !slices.Contains(known, next) {
				s.keys, known = append(s.keys, o), append(known, next)
			}
			continue
		}
		if s.rest = append(s.rest, link.Expr); isOriented {
			s.addBound(o)
		} else if s.arms == nil {
			s.arms = link.armKeys(s.item, placed)
		}
		implied = append(implied, link.implied...)
	}
	if len(s.bounds) < 2 && implied != nil {
		s.addImplied(implied, placed)
	}
}

// addBound keeps a lower and an upper bound of one expression.
func (s *step) addBound(o oriented) {
	own := o.converted[o.own]
	if own.Typed.Type.Kind == expr.JSON || len(own.Subqueries)+len(o.operands[1-o.own].Subqueries) > 0 {
		return
	}
	if len(s.bounds) == 0 || len(s.bounds) == 1 && s.bounds[0].isLower() != o.isLower() && s.bounds[0].boundsSame(o) {
		s.bounds = append(s.bounds, o)
	}
}

func (o oriented) isLower() bool { return (o.name[0] == '>') == (o.own == 0) }

func (o oriented) boundsSame(other oriented) bool {
	a, b := o.converted[o.own].Typed.Type, other.converted[other.own].Typed.Type
	return algebra.AreSame(o.operands[o.own].Bound, other.operands[other.own].Bound) && sqlexpr.AreAlike(a, b) && a.Held == b.Held
}

// armsCondition returns the OR whose arms find the candidates, if any.
func (s *step) armsCondition() []*algebra.Expr {
	if s.keys != nil || s.arms == nil {
		return nil
	}
	return []*algebra.Expr{s.arms[0][0].condition}
}

// armsAreExact reports whether the candidates are found by an OR that has nothing but their keys.
func (s *step) armsAreExact() bool {
	or := s.armsCondition()
	return or != nil && slices.EqualFunc(armsOf(or[0]), s.arms, func(parts []sql.Expression, keys []oriented) bool { return len(parts) == len(keys) })
}

// hasOnlyArmKeys is armsAreExact for arms of one key each.
func (s *step) hasOnlyArmKeys() bool {
	return !slices.ContainsFunc(s.arms, func(keys []oriented) bool { return len(keys) > 1 }) && s.armsAreExact()
}

// untested returns the conditions that are left for each candidate of a hash join.
func (s *step) untested() []*algebra.Expr {
	if s.armsAreExact() {
		return without(s.rest, s.armsCondition())
	} else if s.armsCondition() != nil {
		return s.rest
	}
	return only(s.rest, func(e *algebra.Expr) bool {
		return !slices.ContainsFunc(s.bounds, func(o oriented) bool { return o.condition == e })
	})
}

// keyShare estimates the share of pairs that are equal in some keys. The side with fewer values is taken to have only values of the other.
func (b *block) keyShare(keys []oriented, leftRows, rightRows float64) float64 {
	if len(keys) == 0 {
		return 1
	}
	var left, right algebra.Set
	for _, key := range keys {
		left, right = left.Union(key.operands[1-key.own].Reads), right.Union(key.operands[key.own].Reads)
	}
	return 1 / max(b.valuesOf(left, leftRows), b.valuesOf(right, rightRows), 1)
}

// skewedShare estimates the share of pairs that are equal in one key, if both sides have a few values that are far commoner
// than the rest. It takes those to be the same values, as the posts with most comments have most likes. It is otherwise 0.
func (b *block) skewedShare(keys []oriented, placed algebra.Set) (share float64) {
	skewOf := func(id algebra.ID) float64 {
		o, isStored := b.origins[id]
		if !isStored || slices.ContainsFunc(b.items, func(it *item) bool {
			return it.columns.Has(id) && (it.node != algebra.Node(o.Scan) || slices.ContainsFunc(it.filter, func(e *algebra.Expr) bool { return e.Reads.Sole() == id }))
		}) {
			return 0
		}
		return o.skew()
	}
	if len(keys) != 1 {
		return 0
	}
	key := keys[0]
	own, other := skewOf(key.operands[key.own].Column()), key.operands[1-key.own].Column()
	if own == 0 {
		return 0
	}
	// The other column may be a parent's key, to which another of its children has been joined.
	share = skewOf(other)
	for _, it := range b.items {
		for i := 0; i < len(it.edges) && placed.Has(it.bit) && it.kind.ListsPairs(); i++ {
			if x, y, ok := b.equated(it.edges[i].Expr); ok && (x == other && it.columns.Has(y) || y == other && it.columns.Has(x)) {
				share = max(share, skewOf(x+y-other))
			}
		}
	}
	return min(own, share)
}

// valuesOf estimates how many values some columns range over. Filters on other columns leave that as it is.
func (b *block) valuesOf(columns algebra.Set, rows float64) float64 {
	values := 1.0
	for _, it := range b.items {
		if !it.columns.Meets(columns) {
			continue
		}
		own := it.columns.Intersect(columns)
		if scan, isScan := it.node.(*algebra.Scan); isScan {
			sole := own.Sole()
			if it.values == nil {
				it.values = map[algebra.ID]float64{}
			}
			if sole == 0 || it.values[sole] == 0 {
				it.values[sole] = b.tables[scan].valuesLeft(own, it.filter)
			}
			values *= it.values[sole]
		} else if it.planned != nil && b.domainOf(it) == nil {
			values *= b.distinct(own, it.planned.Props().Rows)
		} else {
			// Nothing is known of an enclosing query's values, so the other side decides.
			values *= min(rows, 1)
		}
	}
	return values
}

func (b *block) domainOf(it *item) *algebra.Domain {
	d, _ := it.node.(*algebra.Domain)
	return d
}

// join makes the node of a step.
func (b *block) join(left algebra.Node, s step, needed algebra.Set) algebra.Node {
	props := *left.Props()
	props.Needed, props.Rows, props.Cost, props.Startup = needed, s.rows, props.Cost+s.cost, props.Startup+s.startup
	join := &algebra.Join{Properties: props, Kind: s.kind, Left: left, Right: s.planned, Conditions: cheapFirst(s.rest), Method: s.method, Count: s.count, Cap: s.cap}
	if s.method == algebra.Apply {
		if b.apply(join, s) {
			return join
		}
		whole := s.planned.Props().Cost
		join.Cost, join.Startup = join.Cost+whole, join.Startup+whole
	}
	keysOf := func(arm []oriented) (keys []algebra.Key) {
		for _, o := range arm {
			keys = append(keys, o.key())
		}
		return keys
	}
	var look *lookup
	switch s.method {
	case algebra.Walk:
		join.Probes, join.Conditions = []algebra.Probe{s.walk.Probe}, cheapFirst(s.settled)
		return join
	case algebra.Lookup:
		look = b.lookupOf(&s)
		join.Probes, join.IsPosted = look.probes, look.keys != nil
	default:
		join.Method = algebra.Hash
	}
	switch {
	case join.IsPosted:
		if join.Keys = look.keys; s.hasOnlyArmKeys() {
			join.Conditions = without(join.Conditions, s.armsCondition())
		}
		for _, o := range s.keys {
			if !slices.ContainsFunc(look.keys[0], func(key algebra.Key) bool { return key.Condition == o.condition }) {
				join.Conditions = append([]*algebra.Expr{o.condition}, join.Conditions...)
			}
		}
	case s.keys != nil:
		join.Keys = [][]algebra.Key{keysOf(s.keys)}
	default:
		for _, arm := range s.arms {
			join.Keys = append(join.Keys, keysOf(arm))
		}
	}
	if s.bounds != nil && len(join.Keys) <= 1 {
		join.Band = &algebra.Band{Right: s.bounds[0].key().Right}
		for _, o := range s.bounds {
			if isStrict := len(o.name) == 1; o.isLower() {
				join.Band.Low, join.Band.ExcludesLow = o.key().Left, isStrict
			} else {
				join.Band.High, join.Band.ExcludesHigh = o.key().Left, isStrict
			}
			join.Band.Conditions = append(join.Band.Conditions, o.condition)
		}
		join.Conditions = without(join.Conditions, join.Band.Conditions)
	} else if join.Method == algebra.Hash {
		join.Conditions = cheapFirst(s.untested())
	}
	return join
}
