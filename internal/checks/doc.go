// Package checks holds the tests of the project as a whole: the direction of its imports,
// and the examples in its manual.
package checks
