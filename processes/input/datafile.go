package input

// A DataFile is a table that an experiment file names. It is read when asked, which a model
// should do while it checks its parameters.
type DataFile interface {
	// Numbers reads the column with this name, leaving out blank cells. Errors name the file.
	Numbers(column string) (Column, error)
	// Sparse is Numbers for a column that may be absent, and whose blank cells are no cause for a warning.
	Sparse(column string) (values Column, found bool, err error)
	// Name is the file's path as the user gave it.
	Name() string
}

// A Column holds the numbers of one column. It is shared, and must not be changed.
type Column struct {
	Values []float64
	Lines  []int // Lines[i] is the file's line that has Values[i]
}
