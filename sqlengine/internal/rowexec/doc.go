// Package rowexec runs the nodes of a plan that still use go-mysql-server's row iterators.
//
// [Install] has the table that says what happens to each type of node: which limits and
// privileges are checked, which locks are taken, and whether an iterator of ours replaces
// the stock one. Each of those iterators names the upstream fault that it avoids.
package rowexec

func is[T any](value any) bool {
	_, ok := value.(T)
	return ok
}
