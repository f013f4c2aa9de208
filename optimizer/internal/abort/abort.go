// Package abort ends a deep recursion at its first error. Planning would otherwise return one from nearly every function.
package abort

type failure struct{ error }

// Check panics if there is an error. A caller must have deferred [Recover].
func Check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

// Must is [Check] for a call that also has a result.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Recover sets an error to the one that [Check] has found. Any other panic goes on.
func Recover(err *error) {
	if cause := recover(); cause != nil {
		f, ok := cause.(failure)
		if *err = f.error; !ok {
			panic(cause)
		}
	}
}
