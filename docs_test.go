package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"daphnis/admin/cli"
	"daphnis/internal/testkit/expect"
	"daphnis/server/config"
)

func readPage(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	expect.NoError(t, err)
	return string(data)
}

func manualPages(t *testing.T) []string {
	t.Helper()
	pages, err := filepath.Glob("docs/*.md")
	expect.NoError(t, err)
	return pages
}

// anchorsOf names a page's headings as GitHub does: in lower case, without punctuation, and with hyphens for spaces.
func anchorsOf(text string) (anchors []string) {
	punctuation := regexp.MustCompile(`[^\w -]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.+)$`).FindAllStringSubmatch(text, -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(heading[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}

func TestReadmeListsEveryPageOfTheManual(t *testing.T) {
	readme := readPage(t, "README.md")
	for _, page := range manualPages(t) {
		expect.Text(t, readme, "("+filepath.ToSlash(page)+") |")
	}
}

func TestManualHasValidExamples(t *testing.T) {
	examples := regexp.MustCompile("(?s)```toml\n(.*?)```")
	for _, page := range append(manualPages(t), "README.md") {
		for _, example := range examples.FindAllStringSubmatch(readPage(t, page), -1) {
			_, err := config.Parse(page, []byte(example[1]))
			expect.NoError(t, err)
		}
	}
}

func TestManualHasValidLinks(t *testing.T) {
	localLinks := regexp.MustCompile(`\]\(([^:)]+)\)`)
	for _, page := range append(manualPages(t), "README.md") {
		for _, link := range localLinks.FindAllStringSubmatch(readPage(t, page), -1) {
			file, anchor, _ := strings.Cut(link[1], "#")
			target := page
			if file != "" {
				target = filepath.Join(filepath.Dir(page), file)
			}
			anchors := anchorsOf(readPage(t, target))
			if anchor != "" && !slices.Contains(anchors, anchor) {
				t.Errorf("%s links to %s, but there is no such heading", page, link[1])
			}
		}
	}
}

func TestVersionIsTheNewestInTheNotesOnUpgrading(t *testing.T) {
	newest := regexp.MustCompile(`(?m)^## (\d+\.\d+\.\d+)$`).FindStringSubmatch(readPage(t, "docs/upgrading.md"))
	if newest == nil {
		t.Fatal("docs/upgrading.md has no heading with a version")
	}
	var printed strings.Builder
	cli.Main([]string{"daphnis", "version"}, cli.Env{Stdout: &printed, Stderr: &printed})
	expect.Text(t, printed.String(), "daphnis "+newest[1]+" ")
}
