//go:build !amd64

package kernel

var addToEach, orIntoEach = addToEachPortably, orIntoEachPortably
