package tree

import "regexp"

// hints give the cure for the usual ways in which a line fails to be TOML.
var hints = []struct {
	pattern *regexp.Regexp
	cure    string
}{
	{regexp.MustCompile("^```"), "remove the lines of backticks that Markdown puts around a file"},
	{regexp.MustCompile(`[“”‘’]`), `use straight quotes (")`},
	{regexp.MustCompile(`[\x{A0}\x{200B}\x{202F}\x{3000}]`), "retype its spaces, as one is not a plain space"},
	{regexp.MustCompile(`[−–—]\d`), "use a plain minus sign (-)"},
	{regexp.MustCompile(`"[^"]*\\`), `write a path with / or in 'single quotes'`},
	{regexp.MustCompile(`=\s*[-+]?\d+[, ]\d`), "write numbers as 0.5 and 20_000, and lists as [1, 2]"},
	{regexp.MustCompile(`[=\s\[,][-+]?(\.\d|\d+\.(\D|$))`), "put digits on both sides of a decimal point"},
	{regexp.MustCompile(`(?i)=\s*(true|false)\s*$`), "true and false are in lower case"},
	{regexp.MustCompile(`=\s*\pL`), `put text in "quotes"`},
	{regexp.MustCompile(`^\s*[\w.-]+\s*:`), "write key = value"},
}
