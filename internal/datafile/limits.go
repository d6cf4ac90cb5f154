package datafile

// The limits, which the manual lists. Reading stops at once past any of them.
const (
	maxFiles      = 1000
	maxFileBytes  = 4 << 30   // also unpacked from gzip
	maxHeldBytes  = 512 << 20 // of a pipe, the columns read, a workbook, or its texts unpacked
	maxRowBytes   = 8 << 20   // also of one value in JSON
	maxSheetBytes = 2 << 30   // unpacked
	maxPartBytes  = 32 << 20  // of a workbook's styles or its list of sheets, unpacked
	maxRows       = 10_000_000
	maxColumns    = 1 << 15 // twice what Excel allows
	maxTitleRows  = 100     // empty ones aside
	maxPages      = 10_000  // joined in one file, each with other columns than the one before
	maxSheets     = 1000
	maxNesting    = 100
)

// How far a file is looked through, for columns that its first header lacks and for a sample.
const (
	namingRows     = 100_000
	sampleRowCount = 5000
	sampleColumns  = 1000
	sampleBytes    = 32 << 20
)
