package datafile

import (
	"bytes"
	"context"
	"errors"
	"io"
	"regexp"
)

var (
	// jsonStart looks past comments, so that the message about them is one about JSON.
	jsonStart   = regexp.MustCompile(`^\s*((//|#|\x60{3}).*\n\s*)*(\{\s*["}]|\[\s*([\[{"\]]|([-0-9.eE]+|null)\s*[,\]]))`)
	markupStart = regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|table|rss|!--)`)
)

// findLayout goes by a file's content, since names such as export.xls often lie.
func findLayout(ctx context.Context, from source, options Options) (layout, error) {
	var isZip bool
	err := from.use(func(r *io.SectionReader) error {
		isZip = bytes.HasPrefix(firstBytes(r), []byte(zipSignature))
		return nil
	})
	if err != nil {
		return layout{}, err
	}
	if isZip {
		return openWorkbook(ctx, from, options)
	}
	var start string
	err = from.useText(ctx, func(text *textStream) (err error) {
		start, err = text.block()
		return err
	})
	switch start = start[:min(len(start), sniffBytes)]; {
	case err != nil:
		return layout{}, err
	case jsonStart.MatchString(start):
		return openJSON(ctx, from, options)
	case markupStart.MatchString(start):
		return layout{}, errors.New("is XML or a web page, not a table; save as CSV or xlsx")
	}
	found, err := openDelimited(ctx, from, start)
	if options.Sheet != "" {
		found.choice.note = "is plain text, which has no sheets, so the sheet's name has no effect"
	}
	return found, err
}
