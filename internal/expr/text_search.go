package expr

import (
	"cmp"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

// searchFunctions measure, search and compare text. Each gives an integer.
var searchFunctions = family{
	"length, octet_length": {1, 1, bindByteLength(1)},
	"bit_length":           {1, 1, bindByteLength(8)},
	"char_length":          {1, 1, bindCharLength},
	"ascii":                {1, 1, bindFirstCode(1, IntType(3, false))},
	"ord":                  {1, 1, bindFirstCode(4, BigintType)},
	"locate":               {2, 3, bindLocate},
	"instr": {2, 2, func(scope Scope, args []*Expr) (*Expr, error) {
		return bindLocate(scope, []*Expr{args[1], args[0]})
	}},
	"strcmp":      {2, 2, bindStrcmp},
	"field":       {2, variadic, bindField},
	"find_in_set": {2, 2, bindFindInSet},
}

// textPositionType is the type of a length or a position.
var textPositionType = IntType(10, false)

func bindByteLength(perByte int64) binder {
	return func(_ Scope, args []*Expr) (*Expr, error) {
		return function(textPositionType, []*Expr{asBytes(args[0])}, func(r *row) (int64, bool) {
			return perByte * int64(len(r.text(0))), true
		}), nil
	}
}

func bindCharLength(_ Scope, args []*Expr) (*Expr, error) {
	unit := textUnit{isByte: holdsBytes(&args[0].Type)}
	return function(textPositionType, args, func(r *row) (int64, bool) { return unit.count(r.text(0)), true }), nil
}

// bindFirstCode binds ASCII or ORD: the number that at most so many bytes of the first character spell.
func bindFirstCode(mostBytes int, typ Type) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		collation := claimOf(scope, &args[0].Type).collation
		unit, set := unitOf(collation), collation.CharacterSet()
		return function(typ, args, func(r *row) (int64, bool) {
			bytes := encode(set, unit.left(r.text(0), 1))
			return bigEndian(bytes[:min(len(bytes), mostBytes)]), true
		}), nil
	}
}

// bindLocate binds LOCATE, which goes by the collation of the text that is searched.
func bindLocate(scope Scope, args []*Expr) (*Expr, error) {
	collation := claimOf(scope, &args[1].Type).collation
	unit, collator, countsBytes := unitOf(collation), collatorOf(collation), isHeldAsIs(collation.CharacterSet())
	operands := []*Expr{asTextIn(args[1], collation), asTextIn(args[0], collation), IntLiteral(1)}
	if len(args) == 3 {
		operands[2] = asCount(args[2])
	}
	// MySQL leaves the position with that collation, which then counts if it is read as text.
	typ, subject := textPositionType, subjectType(scope, 0, args[1])
	typ.Collation, typ.Coercibility = subject.Collation, subject.Coercibility
	return functionWith(stopAtNull, typ, operands, func(r *row) (int64, bool) {
		text, wanted, start := r.text(0), r.text(1), r.bits(2)
		if start < 1 || start > 1 && start-1 > unit.count(text) {
			return 0, true
		}
		from := unit.offset(text, start-1)
		if wanted == "" && countsBytes {
			// MySQL gives this position in bytes.
			return int64(from) + 1, true
		}
		at := collator.index(r, text[from:], wanted, countsBytes)
		if at < 0 {
			return 0, true
		}
		return start + unit.count(text[from:from+at]), true
	}), nil
}

// index returns the offset of the first part of text that is equal to wanted, or -1.
// With sameSize, that part must also have as many bytes, as in MySQL's search of UTF-8.
func (c *collator) index(r *row, text, wanted string, sameSize bool) int {
	if c.isBytewise || wanted == "" {
		return strings.Index(text, wanted)
	}
	steps := 0
	for at := range text {
		rest, unmatched := text[at:], wanted
		for rest != "" && unmatched != "" {
			if steps++; steps%stepsPerPoll == 0 && r.interrupted() {
				return -1
			}
			x, xSize := c.next(rest)
			y, ySize := c.next(unmatched)
			if x != y {
				break
			}
			rest, unmatched = rest[xSize:], unmatched[ySize:]
		}
		if unmatched == "" && (!sameSize || len(text)-at-len(rest) == len(wanted)) {
			return at
		}
	}
	return -1
}

func bindStrcmp(scope Scope, args []*Expr) (*Expr, error) {
	collation, err := comparisonCollation(scope, "strcmp", args...)
	if err != nil {
		return nil, err
	}
	if args[0].Type.IsNumber() || args[1].Type.IsNumber() {
		// MySQL chooses no collation where it would compare numbers.
		collation = sql.Collation_binary
	}
	collator := collatorOf(collation)
	e := functionWith(stopAtNull, IntType(1, false), allAsTextIn(args, collation), func(r *row) (int64, bool) {
		return int64(collator.compare(r.text(0), r.text(1))), true
	})
	// MySQL checks a constant beside a date as it does for a comparison.
	if operands, err := Comparable(scope, "strcmp", args[0], args[1]); err == nil {
		if e.fault = cmp.Or(operands[0].fault, operands[1].fault); e.fault != nil {
			e.value = nil
		}
	}
	return e.readAs(logical), nil
}

// bindField binds FIELD. It compares all its arguments in one way: as text, integers, DECIMALs, or else DOUBLEs.
func bindField(scope Scope, args []*Expr) (*Expr, error) {
	kind := fieldKind(&args[0].Type)
	for _, arg := range args[1:] {
		switch other := fieldKind(&arg.Type); {
		case other == kind:
		case other == Decimal && kind == Int, other == Int && kind == Decimal:
			kind = Decimal
		default:
			kind = Double
		}
	}
	var isEqual func(r *row) bool
	switch kind {
	case Text:
		// MySQL goes by the first argument's collation, whatever the others have.
		collation := claimOf(scope, &args[0].Type).collation
		collator := collatorOf(collation)
		args, isEqual = allAsTextIn(args, collation), func(r *row) bool { return collator.compare(r.text(0), r.text(1)) == 0 }
	case Int:
		isEqual = func(r *row) bool { return r.bits(0) == r.bits(1) }
	case Decimal:
		isEqual = func(r *row) bool { return r.decimal(0).cmp(r.decimal(1)) == 0 }
	default:
		args, isEqual = converted(DoubleType, args...), func(r *row) bool { return r.float(0) == r.float(1) }
	}
	// No item is evaluated for a NULL, or after the one that is equal.
	return let(args[0], func(subject *Expr) (*Expr, error) {
		var arms []*Expr
		for k, item := range args[1:] {
			found := functionWith(stopAtNull, BooleanType, []*Expr{subject, item}, func(r *row) (int64, bool) { return truthOf(isEqual(r)), true })
			arms = append(arms, found, IntLiteral(int64(k+1)))
		}
		return caseAs(IntType(2, false), append(arms, IntLiteral(0))), nil
	})
}

func fieldKind(typ *Type) Kind {
	if typ.IsNumber() {
		return typ.Kind
	}
	return Text
}

func bindFindInSet(scope Scope, args []*Expr) (*Expr, error) {
	collation, err := comparisonCollation(scope, "find_in_set", args...)
	if err != nil {
		return nil, err
	}
	typ := IntType(2, false)
	if args[1].Type.Kind == Set && args[1].isColumn() {
		// The result is then the member's position in the column's type.
		return functionWith(stopAtNull, typ, args, func(r *row) (int64, bool) {
			position := r.typ(1).memberPosition(r.text(0))
			if position == 0 || r.bits(1)>>(position-1)&1 == 0 {
				return 0, true
			}
			return position, true
		}), nil
	}
	collator := collatorOf(collation)
	return functionWith(stopAtNull, typ, allAsTextIn(args, collation), func(r *row) (int64, bool) {
		wanted, list, position := r.text(0), r.text(1), int64(0)
		for item := range strings.SplitSeq(list, ",") {
			if position++; list != "" && collator.matches(item, wanted) {
				return position, true
			}
		}
		return 0, true
	}), nil
}
