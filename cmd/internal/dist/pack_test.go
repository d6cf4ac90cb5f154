package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"testing"
	"time"
)

// .ci/install unpacks and runs a tar archive; nothing there opens a zip.
func TestAZipHasItsFilesInOneFolder(t *testing.T) {
	packed, err := packZip("top",
		[]file{{"plansim.exe", 0o755, []byte("program")}, {"docs/a.md", 0o644, []byte("page")}}, time.Unix(1e9, 0))
	if err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"top/plansim.exe": "program", "top/docs/a.md": "page"} {
		if got, err := fs.ReadFile(archive, name); err != nil || string(got) != want {
			t.Errorf("%s has %q: %v", name, got, err)
		}
	}
}
