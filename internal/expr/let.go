package expr

// binding is the value of an expression that is used several times.
type binding struct {
	subject *Expr
	values  *Vector
}

// let returns an expression that uses a subject several times and evaluates it once. build is given a stand-in for the subject.
func let(subject *Expr, build func(standIn *Expr) (*Expr, error)) (*Expr, error) {
	if subject.value != nil {
		return build(subject)
	}
	standIn := *subject
	standIn.run = func(ev *Evaluator, _ *Expr, rows Selection) *Vector {
		for i := len(ev.bindings) - 1; i >= 0; i-- {
			if ev.bindings[i].subject == subject {
				return ev.bindings[i].values
			}
		}
		return ev.eval(subject, rows)
	}
	body, err := build(&standIn)
	if err != nil {
		return nil, err
	}
	e := node(body.Type, []*Expr{body}, func(ev *Evaluator, _ *Expr, rows Selection) *Vector {
		values := ev.eval(subject, rows)
		ev.bindings = append(ev.bindings, binding{subject, values})
		result := ev.eval(body, rows)
		ev.bindings = ev.bindings[:len(ev.bindings)-1]
		return result
	})
	e.op = opSame
	return e, nil
}
