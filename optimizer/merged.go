package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/query"
)

// A DISTINCT or GROUP BY that is merged into a query is never evaluated, so the query meets all the
// rows that it would have made one. The checks in this file make sure that nothing tells them apart.

// checkSameInRow makes sure that each field of an expression has one value, in one spelling, in a row of an identity.
func (b *builder) checkSameInRow(e sql.Expression, id identity) error {
	grouped := query.Fields(expression.Tuple(id.values))
	for _, field := range query.Fields(e) {
		isGrouped := slices.ContainsFunc(grouped, func(other *expression.GetField) bool { return sameExpression(other, field) })
		if isGrouped && !b.isPickedBy(field, id.values) && (b.hasSpellings(field) || !isAmong(field, id.values)) {
			return standAside(hasKeys, "%s may differ among rows that DISTINCT or GROUP BY makes one", field)
		}
	}
	return nil
}

// noteMerged keeps the text of which a derived table has one spelling, where its tables may have several.
func (b *builder) noteMerged(id identity) {
	for _, value := range id.values {
		if types.IsTextOnly(value.Type(b.ctx)) && b.hasSpellings(value) && !isConstant(value) && !b.isPickedBy(value, id.values) {
			b.mergedText = append(b.mergedText, value)
		}
	}
}

func (b *builder) isMergedText(e sql.Expression) bool {
	if padded, ok := unwrap(e).(*orNull); ok && b.isMergedText(padded.RightChild) {
		return true
	}
	return isAmong(unwrap(e), b.mergedText)
}

// checkSpellings makes sure that some expressions are the same for every spelling of merged text, or are that text.
func (b *builder) checkSpellings(exprs ...sql.Expression) error {
	if len(b.mergedText) == 0 {
		return nil
	}
	for _, e := range exprs {
		if reader := query.SpellingReader(b.ctx, e, b.isMergedText); reader != nil {
			return standAside(hasKeys, "%s may depend on the spelling that DISTINCT or GROUP BY keeps", reader)
		}
	}
	return nil
}

// checkJoinSpellings is checkSpellings for the conditions between a block's atoms. A filter on
// one atom only narrows the choice of a spelling, which SQL leaves open.
func (b *builder) checkJoinSpellings(body *block) error {
	for _, condition := range body.conditions {
		if err := b.checkSpellings(condition); err != nil && b.soleAtom(condition) == nil {
			return err
		}
	}
	for _, optional := range body.optionals {
		if err := b.checkJoinSpellings(optional); err != nil {
			return err
		}
	}
	return nil
}
