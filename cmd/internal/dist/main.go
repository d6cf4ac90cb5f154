// Command dist builds the release archives into the folder dist. Run it from the top of a git
// checkout. Arguments such as linux/arm64 choose some of the targets.
package main

import (
	"context"
	"crypto/sha256"
	"debug/buildinfo"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	program = "./cmd/plansim"
	folder  = "dist"
)

// A target is GOOS/GOARCH.
type target string

var targets = []target{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

// shipped goes into each archive, as far as git tracks it.
var shipped = []string{"LICENSE", "README.md", "CITATION.cff", "plansim.schema.json", "docs", "configs", "examples"}

// checkoutOnly are the files among those that work nowhere else.
var checkoutOnly = []string{".gitignore", "go.mod", "go.work"}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := release(ctx, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func release(ctx context.Context, names []string) error {
	var chosen []target
	for _, name := range names {
		if !slices.Contains(targets, target(name)) {
			return fmt.Errorf("there is no target %q; choose from %v", name, targets)
		}
		chosen = append(chosen, target(name))
	}
	if chosen == nil {
		chosen = targets
	}
	common, committed, err := trackedFiles(ctx)
	if err != nil {
		return fmt.Errorf("a release is made at the top of a git checkout: %w", err)
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	var sums strings.Builder
	for _, t := range chosen {
		name, archive, err := t.archive(ctx, common, committed)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), archive, 0o644)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", t, err)
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(folder, name))
	}
	return os.WriteFile(filepath.Join(folder, "SHA256SUMS"), []byte(sums.String()), 0o644)
}

// trackedFiles returns what all archives share, and the time of the last commit.
func trackedFiles(ctx context.Context) (files []file, committed time.Time, err error) {
	args := append([]string{"ls-files", "-z", "--error-unmatch"}, shipped...)
	list, err := output(exec.CommandContext(ctx, "git", args...))
	if err != nil {
		return nil, committed, err
	}
	for name := range strings.SplitSeq(strings.TrimSuffix(list, "\x00"), "\x00") {
		if slices.Contains(checkoutOnly, path.Base(name)) {
			continue
		}
		content, err := os.ReadFile(name)
		if err != nil {
			return nil, committed, err
		}
		files = append(files, file{name, 0o644, content})
	}
	stamp, err := output(exec.CommandContext(ctx, "git", "log", "-1", "--no-show-signature", "--format=%ct"))
	if err != nil {
		return nil, committed, err
	}
	seconds, err := strconv.ParseInt(stamp, 10, 64)
	return files, time.Unix(seconds, 0).UTC(), err
}

func (t target) archive(
	ctx context.Context, common []file, committed time.Time,
) (name string, archive []byte, err error) {
	binary, version, err := t.build(ctx)
	if err != nil {
		return "", nil, err
	}
	notices, err := t.notices(ctx)
	if err != nil {
		return "", nil, err
	}
	executable, extension, pack := "plansim", ".tar.gz", packTar
	if path.Dir(string(t)) == "windows" {
		executable, extension, pack = "plansim.exe", ".zip", packZip
	}
	name = fmt.Sprintf("plansim_%s_%s", version, strings.ReplaceAll(string(t), "/", "_"))
	own := []file{{executable, 0o755, binary}, {"NOTICES.txt", 0o644, notices}}
	archive, err = pack(name, append(own, common...), committed)
	return name + extension, archive, err
}

// build returns the program, and the version that Go gave it from the tags and the commit.
func (t target) build(ctx context.Context) (binary []byte, version string, err error) {
	dir, err := os.MkdirTemp("", "plansim-dist")
	if err != nil {
		return nil, "", err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	built := filepath.Join(dir, "plansim")
	build := []string{"build", "-trimpath", "-buildvcs=true", "-ldflags=-s -w", "-o", built, program}
	if _, err := t.goTool(ctx, build...); err != nil {
		return nil, "", err
	}
	info, err := buildinfo.ReadFile(built)
	if err != nil {
		return nil, "", err
	}
	if !strings.HasPrefix(info.Main.Version, "v") {
		return nil, "", fmt.Errorf("the program's version is %q; build from a plain git clone", info.Main.Version)
	}
	binary, err = os.ReadFile(built)
	return binary, info.Main.Version, err
}

// goTool runs the go command for the target's oldest CPUs, whatever the user's own settings are.
func (t target) goTool(ctx context.Context, args ...string) (string, error) {
	system, architecture, _ := strings.Cut(string(t), "/")
	command := exec.CommandContext(ctx, "go", args...)
	command.Env = append(os.Environ(), "GOOS="+system, "GOARCH="+architecture,
		"CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0", "GOWORK=off", "GOFLAGS=-mod=readonly")
	return output(command)
}

func output(command *exec.Cmd) (string, error) {
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", command.Args[0], command.Args[1], err)
	}
	return strings.TrimSpace(string(out)), nil
}
