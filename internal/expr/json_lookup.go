package expr

import (
	"slices"
	"strconv"
)

// span returns the positions of the items that a leg other than ** picks from a value.
func (leg *pathLeg) span(d *Doc) (from, to int) {
	switch {
	case leg.kind == legMember && d.kind == docObject:
		if at, found := d.member(leg.key); found {
			return at, at + 1
		}
	case leg.kind == legAnyMember && d.kind == docObject, leg.kind == legAnyCell && d.kind == docArray:
		return 0, len(d.items)
	case d.kind == docArray:
		return leg.cellSpan(len(d.items))
	}
	return 0, 0
}

func (leg *pathLeg) cellSpan(length int) (from, to int) {
	if leg.kind != legCell && leg.kind != legRange {
		return 0, 0
	}
	from, _ = leg.from.within(length)
	to, exists := leg.to.within(length)
	if exists {
		to++
	}
	return from, max(from, to)
}

// wraps reports whether a leg picks a value itself, by taking what is not an array for an array of one element.
func (leg *pathLeg) wraps(d *Doc) bool {
	from, to := leg.cellSpan(1)
	return from < to && d.kind != docArray
}

// at returns the value at a path that is not wild, or nil.
func (d *Doc) at(legs []pathLeg) *Doc {
	for i := range legs {
		if from, to := legs[i].span(d); from < to {
			d = &d.items[from].Doc
		} else if !legs[i].wraps(d) {
			return nil
		}
	}
	return d
}

// edited returns the document with the value at a path that is not wild changed by a function, which returns nil
// to remove it. Only the arrays and objects on the way are copied. If the path finds nothing, d is returned.
func (d *Doc) edited(legs []pathLeg, change func(*Doc) *Doc) *Doc {
	for len(legs) > 0 && legs[0].wraps(d) {
		legs = legs[1:]
	}
	if len(legs) == 0 {
		return change(d)
	}
	from, to := legs[0].span(d)
	if from == to {
		return d
	}
	item := &d.items[from]
	switch changed := item.edited(legs[1:], change); changed {
	case &item.Doc:
		return d
	case nil:
		return d.spliced(from, to)
	default:
		return d.spliced(from, to, docItem{item.key, *changed})
	}
}

// unshared returns a copy in which no two places have the same address, so that a pointer identifies a place.
func (d *Doc) unshared() Doc {
	copied := *d
	copied.items = slices.Clone(d.items)
	for i := range copied.items {
		copied.items[i].Doc = copied.items[i].unshared()
	}
	return copied
}

// matches returns the values at any path, in MySQL's order and each once. If the path descends, d must be unshared.
func (r *row) matches(d *Doc, path *docPath, wrapping bool) []*Doc {
	found := []*Doc{d}
	for i := range path.legs {
		leg, candidates := &path.legs[i], found
		if len(found) == 0 || (i+len(found))>>10 > 0 && r.interrupted() {
			return nil
		}
		var seen map[*Doc]bool
		if found = nil; path.descends {
			seen = map[*Doc]bool{}
		}
		add := func(match *Doc) (isNew bool) {
			if seen[match] {
				return false
			} else if found = append(found, match); seen != nil {
				seen[match] = true
			}
			return true
		}
		for _, candidate := range candidates {
			if leg.kind == legDescendants {
				candidate.visit(add)
			} else if wrapping && leg.wraps(candidate) {
				add(candidate)
			}
			for from, to := leg.span(candidate); from < to; from++ {
				add(&candidate.items[from].Doc)
			}
		}
	}
	return found
}

// visit calls enter for a value and then, if that returns true, visits each value in it.
func (d *Doc) visit(enter func(*Doc) bool) {
	if enter(d) {
		for i := range d.items {
			d.items[i].visit(enter)
		}
	}
}

// visitPaths calls f for a value and each value in it, with the text of its path, until f returns false.
func (d *Doc) visitPaths(path []byte, f func(value *Doc, path []byte) bool) bool {
	goesOn, own := f(d, path), len(path)
	for i := 0; goesOn && i < len(d.items); i++ {
		switch key := d.items[i].key; {
		case d.kind == docArray:
			path = append(strconv.AppendInt(append(path[:own], '['), int64(i), 10), ']')
		case isPathIdentifier(key):
			path = append(append(path[:own], '.'), key...)
		default:
			path = appendDocString(append(path[:own], '.'), key)
		}
		goesOn = d.items[i].visitPaths(path, f)
	}
	return goesOn
}
