package datafile

import (
	"context"
	"errors"
	"regexp"
)

var markupStart = regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|table|rss|!--)`)

// findLayout goes by a file's content, since names such as export.xls often lie.
func findLayout(ctx context.Context, from source, _ Options) (layout, error) {
	var start string
	err := from.useText(ctx, func(text *textStream) (err error) {
		start, err = text.block()
		return err
	})
	switch start = start[:min(len(start), sniffBytes)]; {
	case err != nil:
		return layout{}, err
	case markupStart.MatchString(start):
		return layout{}, errors.New("is XML or a web page, not a table; save as CSV or xlsx")
	}
	return openDelimited(ctx, from, start)
}
