package cli

import (
	"fmt"
	"io"

	"daphnis/internal/wiki/photo"
)

// warnOfLocation tells what a file gives away, since Titan stores it as it is.
func (u *uploader) warnOfLocation(file string, body *io.SectionReader, mediaType string) error {
	if isPageType(mediaType) || body.Size() == 0 {
		return nil
	}
	report, err := photo.Inspect(body, body.Size(), mediaType)
	if err != nil {
		return err
	}
	switch {
	case report.Stuck:
		fmt.Fprintf(u.env.Stderr, "warning: %s holds the location where it was taken, and is sent as it is\n", file)
	case report.Removable:
		fmt.Fprintf(u.env.Stderr, "warning: %s holds the location where it was taken, and is sent as it is; "+
			"the upload form on the web removes it\n", file)
	case report.Doubt != "":
		fmt.Fprintf(u.env.Stderr, "note: %s may hold a location: %s\n", file, report.Doubt)
	}
	return nil
}
