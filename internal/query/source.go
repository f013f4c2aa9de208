package query

import "github.com/dolthub/go-mysql-server/sql/expression"

// Source is something that a threshold operator can tell of each of its rows. At most one field is set.
// With none, it is a random number, by which rows are shuffled.
type Source struct {
	Answer *Question
	Tally  *Tally
	// Term is that of an output variable.
	Term *Term
	// Field is a column of an atom that has a variable in [Plan.Rows].
	Field *expression.GetField
}

// Child stands for rows that other operators find for a threshold operator.
// It is an [Atom] that has a subplan, or the base or the step of a [Closure].
type Child interface {
	isChild()
}

func (*Atom) isChild() {}
func (*Plan) isChild() {}

// Children returns those of the plan's operator.
func (p *Plan) Children() (children []Child) {
	for _, atom := range p.Atoms {
		if atom.Subplan != nil {
			children = append(children, atom)
		}
		if atom.Closure == nil {
			continue
		}
		for _, edges := range []*Plan{atom.Closure.Base, atom.Closure.Step} {
			if !edges.ListsTerms() {
				children = append(children, edges)
			}
		}
	}
	return children
}

// NoRoomError says that a threshold operator, which cannot spill, has run out of its query's memory.
type NoRoomError struct {
	Cause error
}

func (e NoRoomError) Error() string { return e.Cause.Error() }
func (e NoRoomError) Unwrap() error { return e.Cause }
