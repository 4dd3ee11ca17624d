package wiki

import (
	"io"
	"strings"

	"daphnis/internal/visit"
	"daphnis/internal/wiki/photo"
)

// withoutLocation returns an upload without the place where it was taken, and what to tell the
// uploader about that. A picture whose location is known and cannot be removed is refused.
func (c *call) withoutLocation(file received) (_ received, notice string, err error) {
	staged, err := file.Open()
	if err != nil {
		return file, "", err
	}
	defer staged.Close()
	size, err := staged.Seek(0, io.SeekEnd)
	if err != nil {
		return file, "", err
	}
	if err := c.r.Reserve(photo.MemoryFor(size)); err != nil {
		return file, "", err
	}
	report, err := photo.Inspect(staged, size, file.mediaType)
	if err != nil {
		return file, "", err
	}

	if report.Stuck && strings.HasPrefix(file.mediaType, "image/") {
		return file, "", refuse("Not saved: this file says where it was taken, and that cannot be removed. "+
			"Export it again without its location, or tick “%s”", visit.KeepLocationLabel)
	}
	if report.Removable {
		file.Staged, err = c.space.Stage(report.Cleaned())
		if err != nil {
			return file, "", err
		}
		c.r.Afterwards(file.Close)
	}
	return file, locationNotice(report), nil
}

func locationNotice(report photo.Report) string {
	switch {
	case report.Stuck:
		return "This file says where it, or a picture in it, was taken. That could not be removed."
	case report.Removable && report.Doubt != "":
		return "A location was removed. Another may be left that could not be removed, since " + report.Doubt + "."
	case report.Doubt != "":
		return "If this file has a location, that could not be removed, since " + report.Doubt + "."
	case report.Removable:
		return "Its location was removed. The picture itself is unchanged."
	}
	return ""
}
