// Package parse turns SQL text into a syntax tree.
package parse
