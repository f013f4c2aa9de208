// Package is makes a type assertion into a condition.
package is

// A reports whether a value has the type T. As a function value, it is a predicate on any type S.
func A[T, S any](value S) bool {
	_, ok := any(value).(T)
	return ok
}
