// Package tools holds the code generators and CI's checkers, and pins the linter. It is
// a module of its own, so that users of the library never download what those need.
package tools
