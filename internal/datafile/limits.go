package datafile

// The limits, which the manual lists. Reading stops at once past any of them.
const (
	maxFileBytes  = 4 << 30
	maxHeldBytes  = 512 << 20 // of a pipe, the columns read, a workbook, or its texts unpacked
	maxRowBytes   = 8 << 20   // also of one value in JSON
	maxSheetBytes = 2 << 30   // unpacked
	maxPartBytes  = 32 << 20  // of a workbook's styles or its list of sheets, unpacked
	maxRows       = 10_000_000
	maxColumns    = 1 << 15 // twice what Excel allows
	maxTitleRows  = 100     // empty ones aside
	maxSheets     = 1000
	maxNesting    = 100
)
