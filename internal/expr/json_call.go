package expr

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

// docFunction is an entry of jsonFunctions that knows its name, for messages.
type docFunction struct {
	name string
	signature
}

// docCall is one call of a JSON function. As in MySQL, the function reads its arguments from the left and
// stops at a NULL, so that a fault in a later one goes unnoticed.
type docCall struct {
	*row
	name string
	// paths has, by position, the paths that are literals.
	paths []*docPath
}

// withDocuments returns a function whose parameters are given by letters: d for a document, p for a path, v for
// any value, and l for one that is not evaluated until [docCall.late] is called. What follows a d or a p that is NULL is not
// evaluated, and must not be read; D is a document that does not stop the call so.
// The letters after '[' are optional, and those after '*' may come any number of times.
func withDocuments[T value](name, parameters string, typ Type, f func(c docCall) (T, bool)) docFunction {
	required, repeated, repeats := strings.Cut(parameters, "*")
	required, optional, _ := strings.Cut(required, "[")
	s := signature{least: len(required), most: len(required) + len(optional)}
	if repeats {
		s.most = variadic
	}
	s.bind = func(_ Scope, args []*Expr) (*Expr, error) {
		letters := required + optional
		for len(letters) < len(args) {
			letters += repeated
		}
		if repeats && len(letters) != len(args) {
			return nil, sql.ErrInvalidArgumentNumber.New(name, "an odd number of", len(args))
		}
		return docNode(name, letters, typ, args, f), nil
	}
	return docFunction{name, s}
}

// onDocument is withDocuments for a function that is given its first argument, and is NULL if that is.
func onDocument[T value](name, parameters string, typ Type, f func(c docCall, d *Doc) (T, bool)) docFunction {
	return withDocuments(name, parameters, typ, func(c docCall) (result T, ok bool) {
		if d := c.doc(0); d != nil {
			return f(c, d)
		}
		return result, false
	})
}

// docNode returns a call that has a parameter's letter for each argument. It parses the literal documents and paths once.
// One that has a fault is left for the row that reaches it to report.
func docNode[T value](name, letters string, typ Type, args []*Expr, f func(c docCall) (T, bool)) *Expr {
	args, paths := slices.Clone(args), make([]*docPath, len(args))
	for k, arg := range args {
		if arg.value == nil || arg.isNullLiteral() || arg.Type.Kind != Text || arg.Type.IsBinary() {
			continue
		}
		switch letters[k] {
		case 'p':
			paths[k], _ = parseDocPath(arg.value.Text(0))
		case 'd', 'D':
			if parsed := castToJSON(arg); parsed.value != nil {
				args[k] = parsed
			}
		}
	}
	set := setterOf[T]()
	return node(typ.orNull(), args, func(ev *Evaluator, e *Expr, rows Selection) *Vector {
		out, r, wanted := ev.vector(e), ev.frames.take(), rows
		r.ev, r.e, r.args = ev, e, r.args[:0]
		for k, arg := range e.args {
			v := nothing
			if letters[k] != 'l' {
				v = ev.eval(arg, wanted)
			}
			if r.args = append(r.args, v); v.hasNull && (letters[k] == 'd' || letters[k] == 'p') {
				wanted = ev.present(ev.vector(e), v, wanted)
			}
		}
		for i := 0; i < len(rows) && ev.err == nil; i++ {
			r.at = rows[i]
			if result, ok := f(docCall{r, name, paths}); ok {
				set(out, r.at, result)
			} else {
				out.SetNull(r.at)
			}
		}
		return out
	})
}

// late evaluates an argument for this row alone, as a JSON value.
func (c docCall) late(k int) *Doc {
	defer c.ev.reuseFrom(c.ev.mark())
	c.args[k] = c.ev.eval(c.e.args[k], append(c.ev.selection(), c.at))
	return pointerToDoc(c.docValue(k))
}

// doc returns nil for NULL, and after an error. So do path and onePath.
func (c docCall) doc(k int) *Doc { return c.document(c.name, k) }

func (c docCall) path(k int) *docPath {
	if c.paths[k] != nil || c.isNull(k) {
		return c.paths[k]
	}
	path, err := parseDocPath(c.docText(k))
	c.ev.fail(err)
	return path
}

// onePath reads a path that must name a single place.
func (c docCall) onePath(k int) *docPath {
	path := c.path(k)
	if path != nil && path.isWild {
		c.fail(errPathWildcard)
		return nil
	}
	return path
}
