// Release builds recql's archives and their checksums. From the root of the repository:
//
//	go run ./internal/release [-version v1.2.3] [-out dist] [OS/ARCH...]
//
// The binaries are static, and the same source and version give the same archives.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

var allTargets = []string{"linux/amd64", "linux/arm64", "linux/s390x", "darwin/amd64", "darwin/arm64", "windows/amd64"}

// documents go into every archive, beside the binary.
var documents = []string{"LICENSE", "README.md", "docs"}

const checksumFile = "SHA256SUMS"

func main() {
	log.SetFlags(0)
	version := flag.String("version", "", "the version to stamp (default: from git describe)")
	folder := flag.String("out", "dist", "the folder for the archives")
	flag.Usage = func() {
		log.Printf("usage: go run ./internal/release [flags] [OS/ARCH...]\nThe default targets are %s.", strings.Join(allTargets, " "))
		flag.PrintDefaults()
	}
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = allTargets
	}
	if err := release(*folder, *version, targets); err != nil {
		log.Fatal(err)
	}
}

func release(folder, version string, targets []string) error {
	if version == "" {
		described, err := exec.Command("git", "describe", "--tags", "--always", "--dirty").Output()
		if err != nil {
			return fmt.Errorf("git describe: %w\n  give the version with -version", err)
		}
		version = strings.TrimSpace(string(described))
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	for _, target := range targets {
		path, err := buildArchive(folder, version, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		log.Print(path)
	}
	return writeChecksums(folder, version)
}

func buildArchive(folder, version, target string) (path string, err error) {
	system, processor, found := strings.Cut(target, "/")
	if !found {
		return "", errors.New("write a target as OS/ARCH, such as linux/amd64")
	}
	members, err := readDocuments()
	if err != nil {
		return "", err
	}
	binary, err := build(version, system, processor)
	if err != nil {
		return "", err
	}
	name := fmt.Sprintf("recql_%s_%s_%s", version, system, processor)
	pack, extension, program := packTar, ".tar.gz", "recql"
	if system == "windows" {
		pack, extension, program = packZip, ".zip", "recql.exe"
	}
	archive, err := pack(name, append(members, member{program, 0o755, binary}))
	if err != nil {
		return "", err
	}
	path = filepath.Join(folder, name+extension)
	return path, os.WriteFile(path, archive, 0o666)
}

func readDocuments() (members []member, err error) {
	root := os.DirFS(".")
	for _, document := range documents {
		err := fs.WalkDir(root, document, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			content, err := fs.ReadFile(root, path)
			members = append(members, member{path, 0o644, content})
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("%w\n  run this from the root of the repository", err)
		}
	}
	return members, nil
}

func build(version, system, processor string) ([]byte, error) {
	scratch, err := os.MkdirTemp("", "recql-release-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	path := filepath.Join(scratch, "recql")
	command := exec.Command("go", "build", "-tags", "gms_pure_go", "-trimpath",
		"-ldflags", "-s -w -X main.version="+version, "-o", path, "./cmd/recql")
	command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor)
	command.Stderr = os.Stderr
	if err := command.Run(); err != nil {
		return nil, fmt.Errorf("go build: %w", err)
	}
	return os.ReadFile(path)
}

// writeChecksums lists every archive of the version, so that targets can be built in several runs.
func writeChecksums(folder, version string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	var lines []byte
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), "recql_"+version+"_") || entry.IsDir() {
			continue
		}
		archive, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		if err != nil {
			return err
		}
		lines = fmt.Appendf(lines, "%x  %s\n", sha256.Sum256(archive), entry.Name())
	}
	return os.WriteFile(filepath.Join(folder, checksumFile), lines, 0o666)
}
