package expr

import "slices"

// binding is the value of an expression that is used several times.
type binding struct {
	subject *Expr
	values  *Vector
}

// let returns an expression that uses a subject several times and evaluates it once. build is given a stand-in for the subject.
func let(subject *Expr, build func(standIn *Expr) (*Expr, error)) (*Expr, error) {
	body, err := build(standInFor(subject))
	if err != nil {
		return nil, err
	}
	return bound(subject, body), nil
}

// letAll is [let] for several subjects, which are evaluated in order.
func letAll(subjects []*Expr, build func(standIns []*Expr) *Expr) *Expr {
	standIns := make([]*Expr, len(subjects))
	for i, subject := range subjects {
		standIns[i] = standInFor(subject)
	}
	body := build(standIns)
	for _, subject := range slices.Backward(subjects) {
		body = bound(subject, body)
	}
	return body
}

func standInFor(subject *Expr) *Expr {
	if subject.value != nil {
		return subject
	}
	standIn := *subject
	standIn.asNumber = nil
	standIn.run = func(ev *Evaluator, _ *Expr, rows Selection) *Vector {
		for _, b := range slices.Backward(ev.bindings) {
			if b.subject == subject {
				return b.values
			}
		}
		return ev.eval(subject, rows)
	}
	return &standIn
}

// bound evaluates a subject, and then a body that has stand-ins for it.
func bound(subject, body *Expr) *Expr {
	if subject.value != nil {
		return body
	}
	e := node(body.Type, []*Expr{body}, func(ev *Evaluator, _ *Expr, rows Selection) *Vector {
		values := ev.eval(subject, rows)
		ev.bindings = append(ev.bindings, binding{subject, values})
		result := ev.eval(body, rows)
		ev.bindings = ev.bindings[:len(ev.bindings)-1]
		return result
	})
	if e.op = opSame; body.isChoice() {
		e.reading = body.reading
	}
	return e
}
