package datafile

import (
	"bytes"
	"context"
	"errors"
	"regexp"
)

var (
	// jsonStart looks past comments, so that the message about them is one about JSON.
	jsonStart = regexp.MustCompile(
		`^\s*((//|#|\x60{3}).*\n\s*)*(\{\s*["}]|\[\s*([\[{"\]]|([-0-9.eE]+|null)\s*[,\]]))`)
	xesStart    = regexp.MustCompile(`^\s*((<\?[^>]*>|<!DOCTYPE[^>]*>|(?s:<!--.*?-->))\s*)*<(\w+:)?log[\s>]`)
	markupStart = regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|table|rss|!--)`)
)

// findLayout goes by a file's content, since names such as export.xls often lie.
func findLayout(ctx context.Context, from source, options Options) (layout, error) {
	first, err := from.start()
	if err != nil {
		return layout{}, err
	}
	if bytes.HasPrefix(first, []byte(zipSignature)) {
		return openWorkbook(ctx, from, options)
	}
	var start string
	err = from.useText(ctx, func(text *textStream) (err error) {
		start, err = text.block()
		return err
	})
	start = start[:min(len(start), sniffBytes)]
	var found layout
	switch {
	case err != nil:
		return layout{}, err
	case jsonStart.MatchString(start):
		return openJSON(ctx, from, options)
	case xesStart.MatchString(start):
		found, err = openXES(ctx, from)
	case markupStart.MatchString(start):
		return layout{}, errors.New("is XML or a web page, not a table; save as CSV or xlsx")
	default:
		found, err = openDelimited(ctx, from, start)
	}
	if options.Sheet != "" {
		found.choice.note = "is plain text, which has no sheets, so the sheet's name has no effect"
	}
	return found, err
}
