package datafile

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// An archive has a workbook's parts by their names in lower case.
type archive map[string]*zip.File

func damaged(err error) error {
	return fmt.Errorf("is a damaged workbook (%w); download it again, or open it and save it anew", err)
}

func (b *workbook) use(read func(archive) error) error {
	return b.from.use(func(r *io.SectionReader) error {
		zipped, err := zip.NewReader(r, r.Size())
		if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
			return damaged(err)
		}
		a := archive{}
		for _, f := range zipped.File {
			a[partName("", f.Name)] = f
		}
		return read(a)
	})
}

func partName(folder, target string) string {
	target = strings.ToLower(strings.ReplaceAll(target, `\`, "/"))
	if strings.HasPrefix(target, "/") {
		folder = ""
	}
	return path.Join("/", folder, target)
}

// use refuses a part by the size that it claims; archive/zip holds it to that claim.
func (a archive) use(part string, limit int64, read func(io.Reader) error) error {
	f := a[part]
	switch {
	case f == nil:
		return damaged(fmt.Errorf("it has no part %s", quote(part)))
	case f.UncompressedSize64 > uint64(limit):
		return fmt.Errorf("has a part, %s, that unpacks to more than the limit of %s; save the sheet as CSV",
			quote(f.Name), byteCount(limit))
	}
	r, err := f.Open()
	if err != nil {
		return damaged(err)
	}
	defer r.Close() //nolint:errcheck // Nothing was written.
	buffered := bufio.NewReaderSize(r, sniffBytes)
	start, err := buffered.Peek(sniffBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return damaged(err)
	}
	if wide := wideEncoding(start); wide != nil {
		return read(wide.NewDecoder().Reader(buffered))
	}
	return read(buffered)
}

func (a archive) decode(part string, into any) error {
	return a.use(part, maxPartBytes, func(r io.Reader) error {
		decoder := xml.NewDecoder(r)
		// A part is UTF-8 or UTF-16, and use has decoded the latter.
		decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
		if err := decoder.Decode(into); err != nil {
			return damaged(err)
		}
		return nil
	})
}

// related returns the parts that a part refers to, by their ids and by the last word of their types.
func (a archive) related(part string) (map[string]string, error) {
	var list struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	folder, name := path.Split(part)
	err := a.decode(folder+"_rels/"+name+".rels", &list)
	parts := map[string]string{}
	for _, r := range list.Relationship {
		parts["id "+r.ID], parts[path.Base(r.Type)] = partName(folder, r.Target), partName(folder, r.Target)
	}
	return parts, err
}

func (a archive) mainPart() (string, error) {
	const usual = "/xl/workbook.xml"
	switch {
	case a[usual] != nil:
		return usual, nil
	case a["/content.xml"] != nil:
		return "", errors.New("is an OpenDocument file (ods); save it as xlsx or CSV")
	case a["/xl/workbook.bin"] != nil:
		return "", errors.New("is a binary workbook (xlsb); save it as xlsx or CSV")
	case a["/index/document.iwa"] != nil:
		return "", errors.New("is a Numbers document; export it as xlsx or CSV")
	}
	parts, _ := a.related("/") // Any other archive has no such list.
	if strings.Contains(parts["officeDocument"], "workbook") {
		return parts["officeDocument"], nil
	}
	return "", errors.New("is a zip archive or a document, not a workbook; " +
		"unpack it, or save the table as xlsx or CSV")
}
