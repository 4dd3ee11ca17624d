package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/server/config"
)

func TestManualHasValidExamplesAndLinks(t *testing.T) {
	read := func(name string) string {
		data, err := os.ReadFile(name)
		expect.NoError(t, err)
		return string(data)
	}
	pages, err := filepath.Glob("docs/*.md")
	expect.NoError(t, err)
	for _, page := range pages {
		expect.Text(t, read("README.md"), "("+filepath.ToSlash(page)+")")
	}
	for _, page := range append(pages, "README.md") {
		for _, example := range regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(read(page), -1) {
			_, err := config.Parse(page, []byte(example[1]))
			expect.NoError(t, err)
		}
		for _, link := range regexp.MustCompile(`\]\(([^:)#]+)#?([^:)]*)\)`).FindAllStringSubmatch(read(page), -1) {
			if target := strings.ToLower(read(filepath.Join(filepath.Dir(page), link[1]))); link[2] != "" {
				expect.Text(t, target, "# "+strings.ReplaceAll(link[2], "-", " ")+"\n")
			}
		}
	}
}
