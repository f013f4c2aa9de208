package regex

import "github.com/dolthub/go-mysql-server/sql/expression/function"

// NewRegistry returns go-mysql-server's functions, with ours in place of the REGEXP ones.
func NewRegistry() function.Registry {
	functions := function.NewRegistry()
	for name, f := range functions {
		if Replaces(name) {
			functions[name] = replacement(f)
		}
	}
	return functions
}
