package wiki_test

import (
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

func TestTypesAsWindowsAndPhonesSendThem(t *testing.T) {
	c := capsuletest.Start(t, `wiki.mime_types = ["text/csv", "application/zip", "application/rtf", "image/jpeg", "image/heic",
		"audio/mpeg", "audio/mp4", "audio/x-wav", "audio/aac", "video/quicktime"]`, nil)
	for _, upload := range [][3]string{
		{"a.csv", "application/vnd.ms-excel", "text/csv"},
		{"A.CSV", "application/vnd.ms-excel", "text/csv"},
		{"b.csv", "text/comma-separated-values", "text/csv"},
		{"a.zip", "application/x-zip-compressed", "application/zip"},
		{"a.rtf", "application/msword", "application/rtf"},
		{"photo", "image/jpg", "image/jpeg"},
		{"a.heic", "image/heif", "image/heic"},
		{"a.mp3", "audio/mp3", "audio/mpeg"},
		{"a.m4a", "audio/x-m4a", "audio/mp4"},
		{"b.m4a", "audio/mpeg", "audio/mp4"},
		{"a.wav", "audio/wav", "audio/x-wav"},
		{"a.aac", "audio/vnd.dlna.adts", "audio/aac"},
		{"a.mov", "application/octet-stream", "video/quicktime"},
	} {
		c.Save("/file/"+upload[0]+";mime="+upload[1], "x")
		expect.Equal(t, upload[0]+" sent as "+upload[1], c.Get("/file/"+upload[0]).Meta, upload[2])
	}
	for _, refused := range []string{
		"a.xls;mime=application/vnd.ms-excel",
		"a.doc;mime=application/msword",
		"a.csv;mime=text/html",
	} {
		c.Put("/file/"+refused+token, "x").Is(59, "not allowed")
	}
}
