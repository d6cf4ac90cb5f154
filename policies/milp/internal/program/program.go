// Package program holds a mixed-integer linear programme as data, writes it in the LP and
// MPS formats, and has it solved by cbc, glpsol or highs.
package program

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

// A Program asks for the least cost. Every variable lies between 0 and 1. Its names must be
// plain words, which its notes need not be.
type Program struct {
	Notes     []string
	Variables []Variable
	Rows      []Row
	Terms     int // in all rows
}

// A Variable is a column.
type Variable struct {
	Name   string
	Cost   float64
	Binary bool
}

// A Sense is how a row's sum compares with its limit, by its letter in the MPS format.
type Sense byte

// The senses.
const (
	AtMost  Sense = 'L'
	Equal   Sense = 'E'
	AtLeast Sense = 'G'
)

// A Row is a constraint.
type Row struct {
	Name  string
	Terms []Term
	Sense Sense
	Limit float64
}

// A Term is a multiple of a variable.
type Term struct {
	Variable int
	Factor   float64
}

// Add adds a variable and returns its number.
func (p *Program) Add(v Variable) int {
	p.Variables = append(p.Variables, v)
	return len(p.Variables) - 1
}

// Require adds a row, scaled so that its largest factor is 1. It leaves out a row without terms.
func (p *Program) Require(name string, terms []Term, sense Sense, limit float64) {
	terms = slices.DeleteFunc(slices.Clone(terms), func(t Term) bool { return t.Factor == 0 })
	largest := 0.0
	for _, term := range terms {
		largest = max(largest, math.Abs(term.Factor))
	}
	for i := range terms {
		terms[i].Factor /= largest
	}
	if len(terms) > 0 {
		p.Rows = append(p.Rows, Row{name, terms, sense, limit / largest})
		p.Terms += len(terms)
	}
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// writeNotes keeps each note on one short line of ASCII, whatever it holds.
func (p *Program) writeNotes(w io.Writer, marker string) {
	for _, note := range p.Notes {
		quoted := strconv.QuoteToASCII(note)
		fmt.Fprintf(w, "%s %.200s\n", marker, quoted[1:len(quoted)-1])
	}
}

// WriteLP writes the CPLEX LP format.
func (p *Program) WriteLP(out io.Writer) error {
	w := bufio.NewWriter(out)
	writeTerms := func(name string, terms []Term) {
		fmt.Fprintf(w, " %s:", name)
		for i, term := range terms {
			if i > 0 && i%3 == 0 {
				fmt.Fprint(w, "\n   ")
			}
			sign := "+"
			if term.Factor < 0 {
				sign = "-"
			}
			fmt.Fprintf(w, " %s %s %s", sign, number(math.Abs(term.Factor)), p.Variables[term.Variable].Name)
		}
	}
	p.writeNotes(w, `\`)
	// The cost names every variable, so that all readers number them as we do.
	costs := make([]Term, len(p.Variables))
	for i, v := range p.Variables {
		costs[i] = Term{i, v.Cost}
	}
	fmt.Fprintln(w, "Minimize")
	writeTerms("cost", costs)
	fmt.Fprintln(w, "\nSubject To")
	for _, row := range p.Rows {
		writeTerms(row.Name, row.Terms)
		fmt.Fprintf(w, " %s %s\n", map[Sense]string{AtMost: "<=", Equal: "=", AtLeast: ">="}[row.Sense],
			number(row.Limit))
	}
	for _, binary := range []bool{false, true} {
		heading, format := "Bounds", " 0 <= %s <= 1\n"
		if binary {
			heading, format = "Binaries", " %s\n"
		}
		fmt.Fprintln(w, heading)
		for _, v := range p.Variables {
			if v.Binary == binary {
				fmt.Fprintf(w, format, v.Name)
			}
		}
	}
	fmt.Fprintln(w, "End")
	return w.Flush()
}

// WriteMPS writes the free MPS format.
func (p *Program) WriteMPS(out io.Writer) error {
	w := bufio.NewWriter(out)
	p.writeNotes(w, "*")
	fmt.Fprint(w, "NAME plan FREE\nROWS\n N cost\n")
	entries := make([][]string, len(p.Variables))
	for _, row := range p.Rows {
		fmt.Fprintf(w, " %c %s\n", row.Sense, row.Name)
		for _, term := range row.Terms {
			entries[term.Variable] = append(entries[term.Variable], row.Name+" "+number(term.Factor))
		}
	}
	fmt.Fprintln(w, "COLUMNS")
	for i, v := range p.Variables {
		fmt.Fprintf(w, " %s cost %s\n", v.Name, number(v.Cost))
		for _, entry := range entries[i] {
			fmt.Fprintf(w, " %s %s\n", v.Name, entry)
		}
	}
	fmt.Fprintln(w, "RHS")
	for _, row := range p.Rows {
		if row.Limit != 0 {
			fmt.Fprintf(w, " limit %s %s\n", row.Name, number(row.Limit))
		}
	}
	fmt.Fprintln(w, "BOUNDS")
	for _, v := range p.Variables {
		if v.Binary {
			fmt.Fprintf(w, " BV range %s\n", v.Name)
		} else {
			fmt.Fprintf(w, " UP range %s 1\n", v.Name)
		}
	}
	fmt.Fprintln(w, "ENDATA")
	return w.Flush()
}
