// Package chart describes pictures as data, so that a model needs no drawing code and a
// report can be drawn again from stored results.
package chart

// A Chart is one picture.
type Chart struct {
	Title string `json:"title"`
}
