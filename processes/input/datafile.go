package input

// A DataFile is a table that an experiment file names. It is read when asked, which a model
// should do while it checks its parameters. Errors name the file. What it returns is shared,
// and must not be changed.
//
// The experiment runner supplies it. It may gain methods, so a stand-in for tests should embed it.
type DataFile interface {
	// Numbers reads the column with this name, leaving out blank cells.
	Numbers(column string) (Column, error)
	// Sparse is Numbers for a column that may be absent, and whose blank cells are no cause for a warning.
	Sparse(column string) (values Column, found bool, err error)
	// Hours is Numbers for a column that may hold dates, which become the hours since the earliest.
	Hours(column string) (Column, error)
	// Texts reads a column that may be absent. It has an entry for every row.
	Texts(column string) (texts []string, found bool, err error)
	// Name is the file's path as the user gave it.
	Name() string
	// Place says where a row of a column that was read is, as in "tickets.csv:12".
	Place(row int) string
}

// A Column holds the numbers of one column.
type Column struct {
	Values []float64
	Rows   []int // Rows[i] is the row that has Values[i], counted from 0
}
