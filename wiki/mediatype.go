package wiki

import (
	"path"
	"slices"
	"strings"

	"daphnis/internal/static"
	"daphnis/internal/visit"
)

// MediaType returns the type of a file by its extension. Those common in
// capsules do not depend on the machine's own table.
func MediaType(name string) string { return static.TypeByName(name) }

// isPageType reports whether an upload of this type can be a page.
func isPageType(mediaType string) bool {
	return mediaType == "" || mediaType == "text/plain" || mediaType == visit.Gemtext
}

// fileFormat is a kind of file that systems disagree about. Its fields are lists of words.
type fileFormat struct {
	extensions string
	types      string // all of which name it; the usual one first
	mistaken   string // types of other things, which are sent for it too
}

// fileFormats is never changed. Windows takes a file's type from whichever
// program opens it, and phones have tables of their own.
var fileFormats = [...]fileFormat{
	{".csv", "text/csv text/comma-separated-values text/x-comma-separated-values text/x-csv application/csv application/x-csv",
		"application/vnd.ms-excel"},
	{".tsv", "text/tab-separated-values", "application/vnd.ms-excel"},
	{".md .markdown", "text/markdown text/x-markdown", ""},
	{".vcf", "text/vcard text/x-vcard", "text/directory"},
	{".xml", "application/xml text/xml", ""},
	{".js", "text/javascript application/javascript application/x-javascript", ""},
	{".rtf", "application/rtf text/rtf", "application/msword"},
	{".pdf", "application/pdf application/x-pdf", ""},
	{".epub", "application/epub+zip application/epub", ""},
	{".zip", "application/zip application/x-zip-compressed application/x-zip", ""},
	{".gz .tgz", "application/gzip application/x-gzip", "application/x-compressed"},
	{".rar", "application/vnd.rar application/x-rar-compressed application/x-rar", "application/x-compressed"},
	{".7z", "application/x-7z-compressed", "application/x-compressed"},

	{".jpg .jpeg", "image/jpeg image/jpg image/pjpeg", ""},
	{".png", "image/png image/x-png", ""},
	{".bmp", "image/bmp image/x-ms-bmp image/x-bmp", ""},
	{".ico", "image/vnd.microsoft.icon image/x-icon", ""},
	{".heic .heif", "image/heic image/heif", ""},

	{".mp3", "audio/mpeg audio/mp3 audio/x-mp3 audio/x-mpeg", ""},
	{".m4a", "audio/mp4 audio/x-m4a audio/m4a", "audio/mpeg"},
	{".aac", "audio/aac audio/x-aac audio/aac-adts", "audio/vnd.dlna.adts"},
	{".wav", "audio/wav audio/x-wav audio/wave audio/vnd.wave", ""},
	{".flac", "audio/flac audio/x-flac", ""},
	{".ogg .oga .opus", "audio/ogg audio/opus application/ogg", "video/ogg"},
	{".mid .midi", "audio/midi audio/mid audio/x-midi", ""},

	{".mp4 .m4v", "video/mp4 video/x-m4v", ""},
	{".mov", "video/quicktime", ""},
	{".avi", "video/x-msvideo video/avi video/msvideo", ""},
	{".mkv", "video/matroska video/x-matroska", ""},
}

func listed(word, list string) bool { return slices.Contains(strings.Fields(list), word) }

// readingsOf returns the types that an upload can be stored under, best first.
func readingsOf(name, sent string) []string {
	extension := strings.ToLower(path.Ext(name))
	readings := []string{sent}
	for _, format := range fileFormats {
		types := strings.Fields(format.types)
		named := listed(extension, format.extensions)
		switch {
		case named && listed(sent, format.mistaken):
			return append(types, sent)
		case slices.Contains(types, sent), named && sent == static.Unknown:
			readings = append(readings, types...)
		}
	}
	return readings
}
