package main

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// FreeType's licence asks for this credit in the documentation.
const preamble = `plansim is linked with the software and the fonts below, under these terms.

Portions of this software are copyright The FreeType Project (www.freetype.org). All rights
reserved. It is based in part on the work of the FreeType Team, and used under the FreeType License.
`

var licenceName = regexp.MustCompile(`(?i)^(licen[sc]e|copying|notice|patents)([-.][\w.-]*)?$`)

// furtherTerms are those that a module keeps where their names do not give them away.
var furtherTerms = map[string]string{
	"github.com/golang/freetype": "licenses/ftl.txt",
	"golang.org/x/image":         "font/gofont/ttfs/README", // the Go fonts
	"gonum.org/v1/gonum":         "THIRD_PARTY_LICENSES/*",
}

// A component is a module, or Go itself, with the folders of its linked packages.
type component struct {
	path, root string
	packages   []string
}

// notices returns the licences of all that is linked into the target's program.
func (t target) notices(ctx context.Context) ([]byte, error) {
	const line = `{{if .Standard}}Go|{{context.GOROOT}}|{{context.GOROOT}}` +
		`{{else if not .Module.Main}}{{.Module.Path}} {{.Module.Version}}|{{.Module.Dir}}|{{.Dir}}{{end}}`
	list, err := t.goTool(ctx, "list", "-deps", "-f", line, program)
	if err != nil {
		return nil, err
	}
	components := map[string]*component{}
	for line := range strings.SplitSeq(list, "\n") {
		fields := strings.Split(line, "|")
		title := fields[0]
		if components[title] == nil {
			components[title] = &component{path: strings.Fields(title)[0], root: fields[1]}
		}
		components[title].packages = append(components[title].packages, fields[2])
	}
	text := bytes.NewBufferString(preamble)
	for _, title := range slices.Sorted(maps.Keys(components)) {
		c := components[title]
		licences, err := c.licences()
		if err != nil {
			return nil, err
		}
		for _, name := range licences {
			terms, err := os.ReadFile(name)
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(text, "\n%s\n%s: %s\n\n%s", strings.Repeat("=", 100), title,
				filepath.ToSlash(name[len(c.root)+1:]), terms)
		}
	}
	return text.Bytes(), nil
}

// licences lists the files of terms in each linked package's folder and those above it.
func (c *component) licences() (names []string, err error) {
	for _, dir := range c.packages {
		for ; len(dir) >= len(c.root); dir = filepath.Dir(dir) {
			entries, err := os.ReadDir(dir)
			if err != nil {
				return nil, err
			}
			for _, entry := range entries {
				name := entry.Name()
				if !entry.IsDir() && licenceName.MatchString(name) && filepath.Ext(name) != ".go" {
					names = append(names, filepath.Join(dir, name))
				}
			}
		}
	}
	if names == nil {
		return nil, fmt.Errorf("%s has no licence file in %s, so it cannot be shipped", c.path, c.root)
	}
	if pattern := furtherTerms[c.path]; pattern != "" {
		further, _ := filepath.Glob(filepath.Join(c.root, pattern))
		if further == nil {
			return nil, fmt.Errorf("%s no longer has %s; find where its terms went", c.path, pattern)
		}
		names = append(names, further...)
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}
