package store_test

import (
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/wiki/store"
)

func TestSaveBesideReplacesNothing(t *testing.T) {
	s := open(t, nil)
	long := strings.Repeat("é", 123) + ".png"
	for _, upload := range []struct{ name, content, want string }{
		{"image.png", "one", "image.png"},
		{"image.png", "two", "image-2.png"},
		{"image.png", "six", "image-3.png"},
		{"image.png", "two", "image-2.png"},
		{"README", "one", "README"},
		{"README", "two", "README-2"},
		{long, "one", long},
		{long, "two", strings.Repeat("é", 122) + "-2.png"},
	} {
		staged, err := s.Stage(strings.NewReader(upload.content))
		expect.NoError(t, err)
		saved, err := staged.SaveBeside(upload.name, "image/png", store.Edit{})
		staged.Close()
		expect.NoError(t, err)
		expect.Equal(t, "the name", saved, upload.want)
		expect.Equal(t, "its content", s.files()["file/"+saved], upload.content)
	}
	expect.Equal(t, "changes", len(s.Changes(0, 99, false)), 7)
}
