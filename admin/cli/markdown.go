package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"daphnis/internal/visit"
	"daphnis/internal/wiki/markdown"
)

// fromMarkdown converts a page for --markdown, and otherwise says if it would be worth it.
func (u *uploader) fromMarkdown(url, file string, body *io.SectionReader) (*io.SectionReader, error) {
	source, err := io.ReadAll(io.NewSectionReader(body, 0, body.Size()))
	if err != nil {
		return nil, err
	}
	if !u.markdown {
		if markdown.Looks(string(source)) {
			fmt.Fprintf(u.env.Stderr, "note: %s looks like Markdown, and is sent as it is; --markdown converts it\n", file)
		}
		return body, nil
	}

	result, err := markdown.Convert(string(source), markdown.Space{Prefix: spaceIn(url)})
	if err != nil {
		return nil, fmt.Errorf("it cannot be converted, since %w", err)
	}
	if len(result.Text) == 0 && len(source) > 0 { // which would delete the page
		return nil, errors.New("nothing is left of it as " + visit.Gemtext)
	}
	if notice := result.Notice(); notice != "" {
		fmt.Fprintf(u.env.Stderr, "warning: %s: %s\n", file, notice)
	}
	return inMemory(result.Text), nil
}

// spaceIn returns "/SPACE" for titan://HOST/SPACE[/page]/NAME, or "".
func spaceIn(url string) string {
	segments := strings.Split(url, "/")
	if len(segments) < 5 || segments[3] == "page" || segments[3] == "raw" {
		return ""
	}
	return "/" + segments[3]
}
