// Package bit lets a tight loop count by a condition without branching on it.
package bit

// Of returns 1 for true and 0 for false. It compiles to no branch.
func Of(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
