package expr

import "math"

var errBytesWithText = condition{3995, "HY000", "Character set '%s' cannot be used in conjunction with '%s' in call to %s."}

// MatchedType returns the type of text in which a REGEXP function, which is evaluated elsewhere, reads its subject
// and its pattern. Those come first, and any replacement after them.
func MatchedType(scope Scope, name string, args ...*Expr) (Type, error) {
	isText := func(t *Type) bool { return t.IsString() && !t.IsBinary() }
	// Of all the types of bytes, MySQL refuses only VARBINARY beside text.
	isVarbinary := func(t *Type) bool {
		return t.IsBinary() && (t.Variant == Plain || t.Variant == Hex) && t.Length <= math.MaxUint16
	}
	for k, second := range args {
		for _, first := range args[:k] {
			if a, b := &first.Type, &second.Type; isVarbinary(a) && isText(b) || isText(a) && isVarbinary(b) {
				return Type{}, errBytesWithText.with(a.Collation.Name(), b.Collation.Name(), name)
			}
		}
	}
	return comparedText(scope, name, args[:2])
}
