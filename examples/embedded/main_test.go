package main

import (
	"errors"
	"fmt"
	"os"
)

func Example() {
	dir, err := os.MkdirTemp("", "tqdb-example-")
	if err == nil {
		err = errors.Join(run(dir), run(dir), os.RemoveAll(dir))
	}
	fmt.Println(err)
	// Output:
	// nodes that reach at least 2 others in two hops: 1
	// nodes that reach at least 2 others in two hops: 1
	// <nil>
}
