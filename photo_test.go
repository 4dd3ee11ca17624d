package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/phototest"
	"daphnis/server/config"
)

func TestPutWarnsOfAPhotosLocation(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_CONFIG_HOME", "")
	files := fixture.Files{"a.jpg": phototest.Located(), "b.jpg": phototest.JPEG()}
	c := capsuletest.Start(t, "wiki.mime_types = ['image']", files)
	put := func(name string) string {
		cmd := exec.Command("daphnis", "put", "--token", capsuletest.Token, "titan://"+c.Host()+"/file/", c.Path(name))
		output, err := cmd.CombinedOutput()
		expect.NoError(t, err)
		return string(output)
	}
	expect.Text(t, put("a.jpg"), "warning: ", "a.jpg holds the location")
	c.Get("/file/a.jpg").Exactly(phototest.Located())
	expect.NoText(t, put("b.jpg"), "holds the location", "may hold")
}

func TestANewCapsuleAllowsImages(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	expect.NoError(t, exec.Command("daphnis", "init", dir).Run())
	c, err := config.Parse(config.FileName, []byte(fixture.ReadFiles(t, dir)[config.FileName]))
	expect.NoError(t, err)
	expect.Equal(t, "the types", strings.Join(c.Wiki.MIMETypes, " "), "image")
}
