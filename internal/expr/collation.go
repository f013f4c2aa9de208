package expr

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
)

var (
	errMixOfTwo       = condition{1267, "HY000", "Illegal mix of collations (%s,%s) and (%s,%s) for operation '%s'"}
	errMixOfThree     = condition{1270, "HY000", "Illegal mix of collations (%s,%s), (%s,%s), (%s,%s) for operation '%s'"}
	errMixOfMany      = condition{1271, "HY000", "Illegal mix of collations for operation '%s'"}
	errCannotConvert  = condition{3854, "HY000", "Cannot convert string '%.64s' from %s to %s"}
	coercibilityNames = [...]string{"EXPLICIT", "NONE", "IMPLICIT", "SYSCONST", "COERCIBLE", "NUMERIC", "IGNORABLE"}
	collatorsByID     [512]struct {
		once sync.Once
		collator
	}
)

// collator weighs characters. Two strings compare as the sequences of their weights do.
type collator struct {
	ascii [utf8.RuneSelf]int32
	other sql.CollationSorter
	// isBytewise says that the order of the weights is that of the bytes.
	isBytewise bool
	// pads is PAD SPACE: the shorter of two strings compares as if spaces followed it. So 'a' = 'a ', and 'a\t' < 'a'.
	pads bool
}

func collatorOf(id sql.CollationID) *collator {
	entry := &collatorsByID[id]
	entry.once.Do(func() {
		entry.other = id.Sorter()
		entry.isBytewise = entry.other == nil || id == sql.Collation_binary || id == sql.Collation_utf8mb4_0900_bin
		entry.pads = !entry.isBytewise && id.PadAttribute() == "PAD SPACE"
		if entry.isBytewise {
			entry.other = func(c rune) int32 { return c }
		}
		for c := range entry.ascii {
			entry.ascii[c] = entry.other(rune(c))
		}
	})
	return &entry.collator
}

// Weigher gives each character its weight in a collation. It is no function value, so that its method can be inlined.
type Weigher struct{ collator *collator }

// WeigherOf returns a collation's weigher.
func WeigherOf(id sql.CollationID) Weigher { return Weigher{collatorOf(id)} }

// Weigh returns a character's weight.
func (w Weigher) Weigh(char rune) int32 { return w.collator.weigh(char) }

// Pads reports whether the collation compares the shorter of two strings as if spaces followed it.
func (w Weigher) Pads() bool { return w.collator.pads }

// Compare returns -1, 0 or 1 as one string sorts before, with or after another.
func (w Weigher) Compare(a, b string) int { return w.collator.compare(a, b) }

// CutSpaces returns what follows the spaces at the start of text, and how text compares with spaces alone.
// Any character that has the weight of a space counts as one.
func (w Weigher) CutSpaces(text string) (rest string, order int) { return w.collator.cutSpaces(text) }

func (c *collator) weigh(char rune) int32 {
	if char < utf8.RuneSelf {
		return c.ascii[char]
	}
	return c.other(char)
}

// next returns the weight and the size of the first character of text that is not empty.
func (c *collator) next(text string) (weight int32, size int) {
	if text[0] < utf8.RuneSelf {
		return c.ascii[text[0]], 1
	}
	char, size := utf8.DecodeRuneInString(text)
	return c.other(char), size
}

func (c *collator) compare(a, b string) int {
	if c.isBytewise {
		return strings.Compare(a, b)
	}
	for a != "" && b != "" {
		x, xSize := c.next(a)
		y, ySize := c.next(b)
		if x != y {
			return cmp.Compare(x, y)
		}
		a, b = a[xSize:], b[ySize:]
	}
	if !c.pads {
		return cmp.Compare(len(a), len(b))
	}
	_, x := c.cutSpaces(a)
	_, y := c.cutSpaces(b)
	return x - y
}

func (c *collator) cutSpaces(text string) (rest string, order int) {
	for text != "" {
		weight, size := c.next(text)
		if weight != c.ascii[' '] {
			return text, cmp.Compare(weight, c.ascii[' '])
		}
		text = text[size:]
	}
	return "", 0
}

// matches reports whether two strings are equal without padding, as an item of a list must be.
func (c *collator) matches(a, b string) bool {
	return c.compare(a, b) == 0 && (!c.pads || utf8.RuneCountInString(a) == utf8.RuneCountInString(b))
}

// appendKey appends bytes that are the same exactly for the strings that compare equal.
func (c *collator) appendKey(key []byte, text string) []byte {
	if c.isBytewise {
		return append(key, text...)
	}
	for c.pads && text != "" {
		char, size := utf8.DecodeLastRuneInString(text)
		if c.weigh(char) != c.ascii[' '] {
			break
		}
		text = text[:len(text)-size]
	}
	for text != "" {
		weight, size := c.next(text)
		if text = text[size:]; uint32(weight) >= 0xFF00 {
			key = append(key, 0xFF, byte(weight>>24), byte(weight>>16))
		}
		key = append(key, byte(weight>>8), byte(weight))
	}
	return key
}

// claim is an operand's collation, and how strongly it holds to it.
type claim struct {
	collation sql.CollationID
	rank      Coercibility
}

func claimOf(scope Scope, typ *Type) claim {
	switch {
	case typ.Variant == Bit:
		return claim{sql.Collation_binary, Implicit}
	case typ.IsString(), typ.Kind == JSON, typ.Kind == Null, typ.Kind == Int && typ.Coercibility < Numeric:
		return claim{typ.Collation, typ.Coercibility}
	}
	return claim{scope.Collation(), Numeric}
}

// merge returns the claim that wins, or false if neither can.
func (c claim) merge(other claim) (claim, bool) {
	if other.rank < c.rank {
		c, other = other, c
	}
	set, otherSet := c.collation.CharacterSet(), other.collation.CharacterSet()
	switch {
	case c.rank < other.rank, c.collation == other.collation, set == sql.CharacterSet_binary:
		return c, true
	case otherSet == sql.CharacterSet_binary:
		return other, true
	case set != otherSet && breadth(set) > breadth(otherSet):
		return c, true
	case set != otherSet:
		return other, breadth(otherSet) > breadth(set)
	case c.rank == Explicit:
		return c, false
	case strings.HasSuffix(c.collation.Name(), "_bin"):
		// MySQL refuses any two binary collations, but the columns of format 1 have utf8mb4_0900_bin and JSON has another.
		return c, true
	case strings.HasSuffix(other.collation.Name(), "_bin"):
		return other, true
	case c.rank > Implicit:
		// A stored definition's literal may have another connection's collation.
		return c, true
	}
	return claim{set.BinaryCollation(), Conflicted}, true
}

// breadth orders character sets so that one can hold the text of those below it.
func breadth(set sql.CharacterSetID) int {
	switch set {
	case sql.CharacterSet_ascii:
		return 0
	case sql.CharacterSet_utf8mb3, sql.CharacterSet_ucs2:
		return 2
	case sql.CharacterSet_utf16, sql.CharacterSet_utf32:
		return 3
	case sql.CharacterSet_utf8mb4:
		return 4
	}
	return 1
}

// textResult returns the type of text of some length that a function makes from some of its arguments.
// It refuses an argument that varies and that might not fit the result's character set.
func textResult(scope Scope, name string, length int64, args ...*Expr) (Type, error) {
	typ, err := mergedText(scope, name, length, args)
	set := typ.Collation.CharacterSet()
	mayNotFit := func(arg *Expr) bool {
		return arg.varies && arg.Type.BeyondASCII && !arg.Type.IsBinary() && breadth(set) < 2 && !holdsAllOf(set, arg.Type.Collation.CharacterSet())
	}
	if err == nil && slices.ContainsFunc(args, mayNotFit) {
		return Type{}, illegalMix(scope, name, args)
	}
	return typ, err
}

// mergedText returns the type of text that has the collation which wins among some arguments.
func mergedText(scope Scope, name string, length int64, args []*Expr) (Type, error) {
	winner, beyondASCII := claim{sql.Collation_binary, Ignorable}, false
	for _, arg := range args {
		var ok bool
		beyondASCII = beyondASCII || arg.Type.BeyondASCII
		if winner, ok = winner.merge(claimOf(scope, &arg.Type)); !ok {
			return Type{}, illegalMix(scope, name, args)
		}
	}
	if mixesBinaryCollations(args) || slices.ContainsFunc(args, func(arg *Expr) bool { return isLiteralBeyond(arg, winner.collation.CharacterSet()) }) {
		return Type{}, illegalMix(scope, name, args)
	}
	if winner.rank == Numeric {
		winner.rank = Coercible
	}
	typ := TextType(length, winner.collation, winner.rank)
	typ.BeyondASCII = beyondASCII
	return typ, nil
}

// mixesBinaryCollations reports whether two results of functions have different binary collations, as those of JSON_VALUE and ->> do.
// MySQL refuses that for a constant too, which would keep a connection in utf8mb4_0900_bin from comparing JSON's text with a literal.
func mixesBinaryCollations(args []*Expr) bool {
	var first sql.CollationID
	for _, arg := range args {
		if typ := &arg.Type; arg.varies && typ.Kind == Text && typ.Coercibility == Coercible && strings.HasSuffix(typ.Collation.Name(), "_bin") {
			if first = cmp.Or(first, typ.Collation); first != typ.Collation && first.CharacterSet() == typ.Collation.CharacterSet() {
				return !slices.ContainsFunc(args, func(e *Expr) bool { return e.Type.Coercibility < Coercible })
			}
		}
	}
	return false
}

// isLiteralBeyond reports whether an expression is known to be text that a character set cannot hold.
func isLiteralBeyond(e *Expr, set sql.CharacterSetID) bool {
	if e.value == nil || e.isNullLiteral() || e.Type.Kind != Text || e.Type.IsBinary() || holdsAllOf(set, e.Type.Collation.CharacterSet()) {
		return false
	}
	return encodablePrefix(set, e.value.Text(0)) < len(e.value.Text(0))
}

// comparisonCollation returns the collation by which a function compares some of its arguments as text.
func comparisonCollation(scope Scope, name string, args ...*Expr) (sql.CollationID, error) {
	typ, err := comparedText(scope, name, args)
	return typ.Collation, err
}

// comparedText returns the type of text that has that collation.
func comparedText(scope Scope, name string, args []*Expr) (Type, error) {
	typ, err := mergedText(scope, name, LongLength, args)
	if err == nil && typ.Coercibility == Conflicted {
		err = illegalMix(scope, name, args)
	}
	return typ, err
}

func illegalMix(scope Scope, name string, args []*Expr) error {
	if len(args) < 2 || len(args) > 3 {
		return errMixOfMany.with(name)
	}
	var parts []any
	for _, arg := range args {
		c := claimOf(scope, &arg.Type)
		parts = append(parts, c.collation.Name(), coercibilityNames[c.rank])
	}
	return []condition{errMixOfTwo, errMixOfThree}[len(args)-2].with(append(parts, name)...)
}

// IsCollationMix reports whether an error is that of operands whose collations cannot be reconciled.
func IsCollationMix(err error) bool {
	failure, ok := errors.AsType[*mysql.SQLError](err)
	return ok && slices.Contains([]int{errMixOfTwo.number, errMixOfThree.number, errMixOfMany.number, errBytesWithText.number}, failure.Num)
}

func isUTF8(set sql.CharacterSetID) bool {
	return set == sql.CharacterSet_utf8mb4 || set == sql.CharacterSet_utf8mb3
}

// isHeldAsIs reports whether text has the same bytes in memory as in a character set.
func isHeldAsIs(set sql.CharacterSetID) bool {
	return isUTF8(set) || set == sql.CharacterSet_binary || set.Encoder() == nil
}

// encode returns the bytes that text has in a character set, with '?' for what that lacks.
func encode(set sql.CharacterSetID, text string) string {
	if isHeldAsIs(set) || set == sql.CharacterSet_latin1 && IsASCII(text) {
		return text
	}
	// go-mysql-server's encoder drops what follows an unknown character near the end of the text.
	return string(set.Encoder().EncodeReplaceUnknown([]byte(withinCharset(set, text))))
}

// decodePrefix reads bytes as text in a character set, as far as they are valid, and returns the other bytes.
func decodePrefix(set sql.CharacterSetID, bytes string) (text, rest string) {
	switch set {
	case sql.CharacterSet_binary:
		return bytes, ""
	case sql.CharacterSet_utf16:
		bytes = "\x00"[:len(bytes)%2] + bytes
	case sql.CharacterSet_utf32:
		bytes = "\x00\x00\x00"[:-len(bytes)&3] + bytes
	}
	if isHeldAsIs(set) {
		valid := encodablePrefix(set, bytes)
		return bytes[:valid], bytes[valid:]
	}
	decoded := make([]byte, 0, len(bytes))
	for size := 1; size <= min(len(bytes), int(set.MaxLength())); size++ {
		if char, ok := set.Encoder().DecodeRune([]byte(bytes[:size])); ok {
			decoded, bytes, size = append(decoded, char...), bytes[size:], 0
		}
	}
	return string(decoded), bytes
}

// holdsAllOf reports whether a character set can hold any text of another.
func holdsAllOf(set, other sql.CharacterSetID) bool {
	return set == other || set == sql.CharacterSet_binary || breadth(set) > max(breadth(other), 1) || other == sql.CharacterSet_ascii
}

// encodablePrefix returns how many bytes at the start of text are valid UTF-8 that a character set can hold.
func encodablePrefix(set sql.CharacterSetID, text string) int {
	for at := 0; at < len(text); {
		if text[at] < utf8.RuneSelf {
			at++
			continue
		}
		char, size := utf8.DecodeRuneInString(text[at:])
		if char == utf8.RuneError && size == 1 || set == sql.CharacterSet_utf8mb3 && size == utf8.UTFMax {
			return at
		}
		if !isHeldAsIs(set) {
			if _, ok := set.Encoder().EncodeRune([]byte(text[at : at+size])); !ok {
				return at
			}
		}
		at += size
	}
	return len(text)
}

// decoded reads bytes as text in a character set, and ends the statement if they are not that.
func (r *row) decoded(bytes string, set sql.CharacterSetID) string {
	text, rest := decodePrefix(set, bytes)
	if rest != "" {
		r.fail(errCannotConvert, printable(bytes), "binary", set.Name())
	}
	return text
}

// printable shows the first few bytes in a message, as MySQL does.
func printable(bytes string) string {
	const shown = 6
	if len(bytes) > shown {
		return escapedBytes(bytes[:shown]) + "..."
	}
	return escapedBytes(bytes)
}

// escapedBytes writes in hexadecimal the bytes that are not printable ASCII.
func escapedBytes(bytes string) string {
	var text strings.Builder
	for i := range len(bytes) {
		if c := bytes[i]; c >= ' ' && c <= '~' {
			text.WriteByte(c)
		} else {
			fmt.Fprintf(&text, `\x%02X`, c)
		}
	}
	return text.String()
}
