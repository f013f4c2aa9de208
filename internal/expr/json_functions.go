package expr

import "github.com/dolthub/go-mysql-server/sql"

var errArgumentType = condition{3064, "HY000", "Incorrect type for argument 1 in function %s."}

var jsonFunctions = func() family {
	f := family{
		"json_valid":   {1, 1, bindJSONValid},
		"json_quote":   {1, 1, bindJSONQuote},
		"json_unquote": {1, 1, bindJSONUnquote},
		"json_array":   {0, variadic, bindJSONArray},
		"json_object":  {0, variadic, bindJSONObject},
		"json_search":  {3, variadic, bindJSONSearch},
		"json_value":   {1, 3, bindJSONValue},
	}
	for _, d := range []docFunction{
		onDocument("json_type", "d", docTextType(17), jsonType),
		onDocument("json_depth", "d", BigintType, jsonDepth),
		onDocument("json_pretty", "d", docTextType(LongLength), jsonPretty),
		onDocument("json_length", "d[p", BigintType, jsonLength),
		onDocument("json_keys", "d[p", JSONType, jsonKeys),
		onDocument("json_extract", "dp*p", JSONType, jsonExtract),
		onDocument("json_contains", "dd[p", BooleanType, jsonContains),
		onDocument("json_contains_path", "dvp*p", BooleanType, jsonContainsPath),
		onDocument("json_overlaps", "dd", BooleanType, jsonOverlaps),
		onDocument("json_set", "dpl*pl", JSONType, editing(setAtPath)),
		onDocument("json_insert", "dpl*pl", JSONType, editing(insertAtPath)),
		onDocument("json_replace", "dpl*pl", JSONType, editing(replaceAtPath)),
		onDocument("json_array_append", "dpl*pl", JSONType, editing(appendAtPath)),
		onDocument("json_array_insert", "dpl*pl", JSONType, editing(insertCellAtPath)),
		onDocument("json_remove", "dp*p", JSONType, jsonRemove),
		onDocument("json_merge", "dd*d", JSONType, jsonMerge),
		onDocument("json_merge_preserve", "dd*d", JSONType, jsonMergePreserve),
		withDocuments("json_merge_patch", "DD*D", JSONType, jsonMergePatch),
	} {
		f[d.name] = d.signature
	}
	return f
}()

func docTextType(length int64) Type {
	return TextType(length, sql.Collation_utf8mb4_bin, Coercible).beyondASCII().orNull()
}

func jsonType(_ docCall, d *Doc) (string, bool) { return d.typeName(), true }

func jsonDepth(_ docCall, d *Doc) (int64, bool) { return d.depth(), true }

func (d *Doc) depth() (depth int64) {
	for i := range d.items {
		depth = max(depth, d.items[i].depth())
	}
	return depth + 1
}

func jsonPretty(c docCall, d *Doc) (string, bool) {
	if !c.fits(c.name, d.Size()+d.indentationSize(0)) {
		return "", false
	}
	return string(d.appendIndented(nil, "\n", false)), true
}

func jsonLength(c docCall, d *Doc) (int64, bool) {
	if len(c.args) > 1 {
		var ok bool
		if d, ok = jsonExtract(c, d); !ok {
			return 0, false
		}
	}
	if d.isContainer() {
		return int64(len(d.items)), true
	}
	return 1, true
}

func jsonKeys(c docCall, d *Doc) (*Doc, bool) {
	if len(c.args) > 1 {
		path := c.onePath(1)
		if path == nil {
			return nil, false
		}
		// MySQL does not take an object for an array of itself here.
		found := c.matches(d, path, false)
		if len(found) == 0 {
			return nil, false
		}
		d = found[0]
	}
	if d.kind != docObject {
		return nil, false
	}
	keys := make([]docItem, len(d.items))
	for i := range keys {
		keys[i].Doc = stringDoc(d.items[i].key)
	}
	return arrayDoc(keys), true
}

func bindJSONValid(_ Scope, args []*Expr) (*Expr, error) {
	if kind := args[0].Type.Kind; kind != Null && kind != Text && kind != JSON {
		// Such an argument is not evaluated.
		return retyped(IntLiteral(0), BooleanType), nil
	}
	return functionWith(seesNull, BooleanType.orNull(), args, func(r *row) (int64, bool) {
		if typ := r.typ(0); r.isNull(0) {
			return 0, false
		} else if typ.Kind != Text || typ.IsBinary() {
			return truthOf(typ.Kind == JSON), true
		}
		d, fault := r.parsedDoc(r.text(0))
		if fault.reason == faultTooDeep {
			r.fail(errDocTooDeep)
		}
		return truthOf(d != nil), true
	}), nil
}

// quotableText reads the argument of JSON_QUOTE or JSON_UNQUOTE, which must be a string.
func (r *row) quotableText(name string) string {
	if !r.typ(0).IsString() {
		r.fail(errArgumentType, name)
	}
	return r.docText(0)
}

func bindJSONQuote(_ Scope, args []*Expr) (*Expr, error) {
	const longestEscape = len(`\u0000`)
	return function(docTextType(args[0].Type.textLength()*int64(longestEscape)+2), args, func(r *row) (string, bool) {
		text := r.quotableText("json_quote")
		quoted := appendDocString(make([]byte, 0, len(text)+2), text)
		return string(quoted), r.fits("json_quote", int64(len(quoted)))
	}), nil
}

func bindJSONUnquote(_ Scope, args []*Expr) (*Expr, error) {
	const name = "json_unquote"
	return function(docTextType(args[0].Type.textLength()), args, func(r *row) (string, bool) {
		if r.typ(0).Kind == JSON {
			return r.scalarDoc(0).unquoted(), true
		}
		text := r.quotableText(name)
		if len(text) < 2 || text[0] != '"' || text[len(text)-1] != '"' {
			return text, true
		}
		d, fault := r.parsedDoc(text)
		if r.ev.fail(fault.inArgument(name, 0)); d == nil {
			return "", false
		}
		return d.text, true
	}), nil
}

func bindJSONArray(_ Scope, args []*Expr) (*Expr, error) {
	return functionWith(seesNull, JSONType.orNull(), args, func(r *row) (*Doc, bool) {
		elements := make([]docItem, len(r.args))
		for k := range elements {
			elements[k].Doc = r.docValue(k)
		}
		return r.docResult("json_array", arrayDoc(elements))
	}), nil
}

func bindJSONObject(_ Scope, args []*Expr) (*Expr, error) {
	const name = "json_object"
	if len(args)%2 != 0 {
		return nil, sql.ErrInvalidArgumentNumber.New(name, "an even number of", len(args))
	}
	return functionWith(seesNull, JSONType.orNull(), args, func(r *row) (*Doc, bool) {
		members := make([]docItem, len(r.args)/2)
		for i := range members {
			if r.isNull(2 * i) {
				r.fail(errNullJSONKey)
				return nil, false
			}
			members[i] = docItem{r.docText(2 * i), r.docValue(2*i + 1)}
		}
		return r.docResult(name, pointerToDoc(objectDoc(members)))
	}), nil
}
