package expr

import "slices"

var (
	errPathIsRoot    = condition{3153, "42000", "The path expression '$' is not allowed in this context."}
	errPathIsNotCell = condition{3165, "42000", "A path expression is not a path to a cell in an array."}
	noteJSONMerge    = condition{1287, "HY000", "'JSON_MERGE' is deprecated and will be removed in a future release. Please use JSON_MERGE_PRESERVE/JSON_MERGE_PATCH instead"}
)

// slowToEdit is the size of a document from which each edit asks whether the statement has been interrupted.
const slowToEdit = 1 << 16

// docEdit returns a document with a value put at a path. It evaluates the value, which is argument k, only where MySQL does.
type docEdit func(c docCall, d *Doc, legs []pathLeg, k int) *Doc

// editing returns the function that makes an edit for each pair of a path and a value, from the left.
func editing(edit docEdit) func(c docCall, d *Doc) (*Doc, bool) {
	return func(c docCall, d *Doc) (*Doc, bool) {
		for k := 1; k < len(c.args); k += 2 {
			path := c.onePath(k)
			if path == nil || d.Size() > slowToEdit && c.interrupted() {
				return nil, false
			}
			d = edit(c, d, path.legs, k+1)
		}
		return c.docResult(c.name, d)
	}
}

func setAtPath(c docCall, d *Doc, legs []pathLeg, k int) *Doc {
	if d.at(legs) != nil {
		return replaceAtPath(c, d, legs, k)
	}
	return d.withAdded(legs, c.late(k))
}

func replaceAtPath(c docCall, d *Doc, legs []pathLeg, k int) *Doc {
	value := c.late(k)
	return d.edited(legs, func(*Doc) *Doc { return value })
}

func insertAtPath(c docCall, d *Doc, legs []pathLeg, k int) *Doc {
	if d.at(legs) != nil || d.at(legs[:len(legs)-1]) == nil {
		return d
	}
	return d.withAdded(legs, c.late(k))
}

// withAdded returns a document with a value at a path that it lacks, if the path's parent can take one.
func (d *Doc) withAdded(legs []pathLeg, value *Doc) *Doc {
	last := &legs[len(legs)-1]
	return d.edited(legs[:len(legs)-1], func(parent *Doc) *Doc {
		if last.kind == legCell {
			return arrayDoc(parent.elements()).withCell(last.from, value)
		} else if parent.kind != docObject {
			return parent
		}
		at, _ := parent.member(last.key)
		return parent.spliced(at, at, docItem{last.key, *value})
	})
}

// withCell returns an array with one more element.
func (d *Doc) withCell(index cellIndex, value *Doc) *Doc {
	at, _ := index.within(len(d.items))
	return d.spliced(at, at, docItem{Doc: *value})
}

func appendAtPath(c docCall, d *Doc, legs []pathLeg, k int) *Doc {
	return d.edited(legs, func(array *Doc) *Doc { return arrayDoc(slices.Concat(array.elements(), []docItem{{Doc: *c.late(k)}})) })
}

func insertCellAtPath(c docCall, d *Doc, legs []pathLeg, k int) *Doc {
	last := len(legs) - 1
	if last < 0 || legs[last].kind != legCell {
		c.fail(errPathIsNotCell)
		return d
	}
	return d.edited(legs[:last], func(parent *Doc) *Doc {
		if parent.kind != docArray {
			return parent
		}
		return parent.withCell(legs[last].from, c.late(k))
	})
}

func jsonRemove(c docCall, d *Doc) (*Doc, bool) {
	paths := make([]*docPath, len(c.args)-1)
	for i := range paths {
		if paths[i] = c.onePath(i + 1); paths[i] == nil {
			return nil, false
		}
	}
	for _, path := range paths {
		if d.Size() > slowToEdit && c.interrupted() {
			return nil, false
		} else if len(path.legs) == 0 {
			c.fail(errPathIsRoot)
		}
		// A path such as $[0] may find the whole document, which stays.
		if rest := d.edited(path.legs, func(*Doc) *Doc { return nil }); rest != nil {
			d = rest
		}
	}
	return d, true
}

func jsonMerge(c docCall, d *Doc) (*Doc, bool) {
	c.warn(noteJSONMerge)
	return jsonMergePreserve(c, d)
}

func jsonMergePreserve(c docCall, d *Doc) (*Doc, bool) {
	var ok bool
	for k := 1; k < len(c.args); k++ {
		next := c.doc(k)
		if next == nil {
			return nil, false
		} else if d, ok = c.docResult(c.name, mergedDocs(d, next)); !ok {
			return nil, false
		}
	}
	return d, true
}

// mergedDocs joins two objects member by member, and any other two values as arrays.
func mergedDocs(a, b *Doc) *Doc {
	if a.kind == docObject && b.kind == docObject {
		return pointerToDoc(mergedObjectDoc(slices.Concat(a.items, b.items), mergedDocs))
	}
	return arrayDoc(slices.Concat(a.elements(), b.elements()))
}

// jsonMergePatch takes NULL for an unknown document. A patch that is not an object replaces even that.
func jsonMergePatch(c docCall) (*Doc, bool) {
	d := c.doc(0)
	for k := 1; k < len(c.args); k++ {
		if patch := c.doc(k); patch == nil || patch.kind != docObject {
			d = patch
		} else if d != nil {
			d = patchedDoc(d, patch)
		}
	}
	if d == nil {
		return nil, false
	}
	return c.docResult(c.name, d)
}

// patchedDoc applies a patch by the rules of RFC 7396.
func patchedDoc(target, patch *Doc) *Doc {
	if patch.kind != docObject {
		return patch
	} else if target.kind != docObject {
		target = &Doc{kind: docObject}
	}
	members := make([]docItem, 0, len(target.items)+len(patch.items))
	for i := range target.items {
		if _, isPatched := patch.member(target.items[i].key); !isPatched {
			members = append(members, target.items[i])
		}
	}
	for i := range patch.items {
		change, old := &patch.items[i], &Doc{}
		if at, found := target.member(change.key); found {
			old = &target.items[at].Doc
		}
		if change.kind != docNull {
			members = append(members, docItem{change.key, *patchedDoc(old, &change.Doc)})
		}
	}
	return pointerToDoc(objectDoc(members))
}
