package parse

import "strings"

// vitess's grammar has no ALL, ANY or SOME. They are respelled as calls of these names.
const (
	AllOf = "all of"
	AnyOf = "any of"
)

// quantifier respells ALL (SELECT ...) as a call with the subquery for its argument.
func (r *respeller) quantifier(start, end int) {
	name := AnyOf
	if strings.EqualFold(r.text[start:end], "ALL") {
		name = AllOf
	}
	r.replace(start, end, "`"+name+"`(")
	r.closeAt = append(r.closeAt, r.depth)
}
