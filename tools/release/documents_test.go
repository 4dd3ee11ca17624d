package main

import (
	"path"
	"regexp"
	"runtime"
	"slices"
	"testing"

	"daphnis/internal/testkit/expect"
)

func TestThePackagedManualHasAllThatItLinksTo(t *testing.T) {
	t.Chdir("../..")
	docs, err := target{os: runtime.GOOS, arch: runtime.GOARCH}.documents()
	expect.NoError(t, err)
	installed := installedFiles(nil, docs)

	localLink := regexp.MustCompile(`\]\(([^:)#]+)[#)]`)
	for _, page := range installed {
		if path.Ext(page.name) != ".md" {
			continue
		}
		for _, link := range localLink.FindAllSubmatch(page.data, -1) {
			name := path.Join(path.Dir(page.name), string(link[1]))
			isThere := slices.ContainsFunc(installed, func(f file) bool { return f.name == name })
			expect.Equal(t, page.name+" links to "+name, isThere, true)
		}
	}
}
