package main

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	codeBlock   = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	codeSpan    = regexp.MustCompile("`[^`\n]*`")
	linkTarget  = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	headingText = regexp.MustCompile(`(?m)^#+ (.+)$`)
	// notInAnchor is what GitHub drops from a heading to make its anchor.
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

func TestEveryRelativeLinkResolves(t *testing.T) {
	for _, broken := range brokenLinks(t, os.DirFS("../../..")) {
		t.Error(broken)
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	project := fstest.MapFS{
		"README.md": {Data: []byte("# Top\n[a](docs/a.md#the-send-command) [b](docs/b.md) [c](docs/a.md#comment) `[d](d.md)`")},
		"docs/a.md": {Data: []byte("## The `send` command\n```sh\n# comment\n```\n[up](../README.md#top) [e](#top) [f](https://example.com)")},
	}
	want := []string{
		"README.md: docs/b.md does not exist",
		"README.md: docs/a.md#comment names no heading",
		"docs/a.md: #top names no heading",
	}
	if got := brokenLinks(t, project); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func brokenLinks(t *testing.T, project fs.FS) (broken []string) {
	pages := markdownPages(t, project)
	if len(pages) == 0 {
		t.Fatal("no Markdown was found")
	}
	for _, name := range pages {
		text := codeSpan.ReplaceAllString(withoutCodeBlocks(t, project, name), "")
		for _, link := range linkTarget.FindAllStringSubmatch(text, -1) {
			if strings.Contains(link[1], ":") {
				continue
			}
			file, fragment, _ := strings.Cut(link[1], "#")
			target := name
			if file != "" {
				target = path.Join(path.Dir(name), file)
			}
			if _, err := fs.Stat(project, target); err != nil {
				broken = append(broken, fmt.Sprintf("%s: %s does not exist", name, link[1]))
			} else if fragment != "" && !slices.Contains(anchorsOf(withoutCodeBlocks(t, project, target)), fragment) {
				broken = append(broken, fmt.Sprintf("%s: %s names no heading", name, link[1]))
			}
		}
	}
	return broken
}

// markdownPages leaves out what a build, a run or a package manager has put into the project.
func markdownPages(t *testing.T, project fs.FS) (pages []string) {
	foreign := []string{".git", ".venv", "bin", "dist", "node_modules", "reports", "vendor"}
	err := fs.WalkDir(project, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains(foreign, entry.Name()):
			return fs.SkipDir
		case path.Ext(name) == ".md":
			pages = append(pages, name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

func withoutCodeBlocks(t *testing.T, project fs.FS, name string) string {
	text, err := fs.ReadFile(project, name)
	if err != nil {
		t.Fatal(err)
	}
	return codeBlock.ReplaceAllString(string(text), "")
}

func anchorsOf(text string) (anchors []string) {
	for _, heading := range headingText.FindAllStringSubmatch(text, -1) {
		words := notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}
