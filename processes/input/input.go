// Package input lets a model or a policy say what is wrong with the values it was given.
// It names the key; the experiment runner adds the file and the line.
//
// A parameter of type [DataFile] lets a model read the user's own records.
package input

import (
	"fmt"
	"strings"
)

// An Error is a bad or doubtful value.
type Error struct {
	// Key is the value's dotted path, such as "stage.analysis.teams". A list item
	// goes by its name, or else by its position from 1.
	Key string
	// Message says what is wrong and what would do.
	Message string
}

// Errorf returns an Error about key.
func Errorf(key, format string, args ...any) *Error {
	return &Error{Key: key, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if e.Key == "" {
		return e.Message
	}
	return e.Key + ": " + e.Message
}

// A Report collects all that a check finds, so that the user can mend it in one go.
type Report struct {
	Errors   []*Error
	Warnings []*Error
}

// Errorf records a value that cannot be used.
func (r *Report) Errorf(key, format string, args ...any) {
	r.Errors = append(r.Errors, Errorf(key, format, args...))
}

// Under runs the check of a table, and records what it finds under the table's key. It reports
// whether the check found no error.
func (r *Report) Under(table string, check func(*Report)) bool {
	var found Report
	check(&found)
	for _, e := range found.Errors {
		r.Errorf(strings.TrimSuffix(table+"."+e.Key, "."), "%s", e.Message)
	}
	for _, e := range found.Warnings {
		r.Warnf(strings.TrimSuffix(table+"."+e.Key, "."), "%s", e.Message)
	}
	return len(found.Errors) == 0
}

// Warnf records a value that can be used but may mislead.
func (r *Report) Warnf(key, format string, args ...any) {
	r.Warnings = append(r.Warnings, Errorf(key, format, args...))
}
