package datafile

// The limits, which the manual lists. Reading stops at once past any of them.
const (
	maxFileBytes     = 4 << 30   // also of a workbook's sheet, unpacked
	maxHeldBytes     = 512 << 20 // of what stays in memory: a pipe, the columns read, a workbook's texts
	maxRowBytes      = 16 << 20  // also of one value in JSON
	maxRows          = 10_000_000
	maxColumns       = 1 << 15 // twice what Excel allows
	maxTitleRows     = 100     // empty ones aside
	maxNesting       = 100
	maxWorkbookParts = 64 << 20 // bytes of its styles, or of its list of sheets
)
