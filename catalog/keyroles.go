package catalog

import "slices"

// KeyRoles reports whether a column is in the primary key, is by itself a unique key, starts
// any other index, and is in any index. As in InnoDB, a table without a primary key takes its
// first unique index of whole NOT NULL columns for one.
func (l *layout) KeyRoles(column int) (primary, unique, leading, indexed bool) {
	indexes := l.Table.Indexes
	clustered := slices.IndexFunc(indexes, func(index indexDef) bool {
		return index.ID == rowsID || index.Unique && !slices.ContainsFunc(index.Parts, func(part keyPart) bool {
			col := &l.Table.Columns[part.Column]
			return part.Prefix > 0 || col.Nullable || col.Hidden
		})
	})
	for i, index := range indexes {
		at := slices.IndexFunc(index.Parts, func(part keyPart) bool { return part.Column == column })
		switch indexed = indexed || at >= 0; {
		case at >= 0 && i == clustered:
			primary = true
		case at == 0 && index.Unique && len(index.Parts) == 1:
			unique = true
		case at == 0:
			leading = true
		}
	}
	return primary, unique, leading, indexed
}
