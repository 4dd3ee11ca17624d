package cli

import (
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"daphnis/internal/base/textfile"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki"
)

const putHelp = `Usage: daphnis put [--token TOKEN] [--cert FILE --key FILE] URL FILE...

Uploads by Titan, and prints the address of each result. If URL ends in a slash,
each FILE is stored under its own name; text loses its .gmi or .txt. A FILE of
"-" is standard input. An empty FILE deletes. When the speed bump says to wait
up to five minutes, put waits. It warns of a photo that says where it was taken.

  --token T    the edit token (default: $DAPHNIS_TOKEN, which "ps" does not show)
  --summary S  why you made the change, for the history
  --mime TYPE  the media type (default: by the file's extension)
  --markdown   convert pages from Markdown to gemtext, except .gmi files
  --dry-run    print each page as it would be saved, and send nothing
` + clientFlagsHelp + `
Example:
  daphnis put --token TOKEN titan://localhost/page/Hello hello.gmi
`

const (
	longestWait = 5 * time.Minute
	maxWaits    = 3
)

type uploader struct {
	*client
	token, mediaType, summary string
	markdown, dryRun          bool
}

func put(env *Env, flags *flag.FlagSet) func([]string) error {
	u := &uploader{client: newClient(env, flags)}
	flags.StringVar(&u.token, "token", os.Getenv("DAPHNIS_TOKEN"), "")
	flags.StringVar(&u.summary, "summary", "", "")
	flags.StringVar(&u.mediaType, "mime", "", "")
	flags.BoolVar(&u.markdown, "markdown", false, "")
	flags.BoolVar(&u.dryRun, "dry-run", false, "")
	return func(args []string) error {
		if len(args) < 2 {
			return usageError("give a URL and at least one file")
		}
		scheme, address, _ := strings.Cut(withScheme(args[0]), "://")
		if !strings.Contains(address, "/") {
			address += "/"
		}
		switch {
		case scheme != "titan" && scheme != "gemini":
			return usageError("the URL must start with titan://")
		case strings.Contains(address, ";"):
			return usageError("leave the ;parameters out of the URL")
		case len(args) > 2 && !strings.HasSuffix(address, "/"):
			return usageError("for several files, the URL must end in a slash")
		}

		if err := u.loadIdentity("titan://" + address + ";edit"); err != nil {
			return err
		}
		for _, file := range args[1:] {
			if err := u.upload("titan://"+address, file); err != nil {
				return fmt.Errorf("cannot upload %s: %w", file, err)
			}
		}
		return nil
	}
}

func (u *uploader) upload(url, file string) error {
	source := u.env.Stdin
	if file != "-" {
		f, err := os.Open(file)
		if err != nil {
			return err
		}
		defer f.Close()
		source = f
	}

	toFile := namesAFile(url)
	body, mediaType, err := u.content(file, source, toFile)
	if err != nil {
		return err
	}
	if err := u.warnOfLocation(file, body, mediaType); err != nil {
		return err
	}
	isPage := isPageType(mediaType) && !toFile
	if isPage && wiki.MediaType(file) != visit.Gemtext {
		body, err = u.fromMarkdown(url, file, body)
		if err != nil {
			return err
		}
	}

	if u.dryRun {
		if isPage {
			_, err = io.Copy(u.env.Stdout, body)
		}
		return err
	}

	if strings.HasSuffix(url, "/") {
		if file == "-" {
			return usageError("standard input has no name, so the URL must have one")
		}
		url += urlpath.Escape(u.nameOf(file, isPage))
	}
	if !isPageType(mediaType) {
		url = amongFiles(url) // so that pages and their pictures can be sent together
	}
	if err := u.send(url+u.parameters(body.Size(), mediaType), body); err != nil {
		return err
	}
	if body.Size() == 0 {
		const deleted = "Deleted %s, since %s is empty. The wiki keeps it, so this can be undone.\n"
		fmt.Fprintf(u.env.Stderr, deleted, textfile.OneLine(url), file)
	}
	return nil
}

// nameOf returns the name that a file gets in the wiki. A page loses an extension that only says that it is text.
func (u *uploader) nameOf(file string, isPage bool) string {
	name := filepath.Base(file)
	byName := wiki.MediaType(file)
	saysText := isPageType(byName) || u.markdown && byName == markdownType
	if isPage && saysText {
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

// amongFiles turns …/page/NAME into …/file/NAME, and leaves any other URL as it is.
func amongFiles(url string) string {
	last := strings.LastIndex(url, "/")
	if space, ok := strings.CutSuffix(url[:last], "/page"); ok {
		return space + "/file" + url[last:]
	}
	return url
}

// parameters returns what follows the path in a Titan URL.
func (u *uploader) parameters(size int64, mediaType string) string {
	text := fmt.Sprintf(";size=%d;mime=%s", size, urlpath.EscapePath(mediaType))
	if u.token != "" {
		text += ";token=" + urlpath.Escape(u.token)
	}
	if u.summary != "" {
		text += ";summary=" + urlpath.Escape(u.summary)
	}
	return text
}

// namesAFile reports whether a URL lies under /file/, or /SPACE/file/.
func namesAFile(url string) bool {
	segments := strings.Split(url, "/")
	return len(segments) > 4 && segments[len(segments)-2] == "file"
}

func (u *uploader) send(url string, body *io.SectionReader) error {
	for waits := 0; ; waits++ {
		reply, err := u.do(url, io.NewSectionReader(body, 0, body.Size()))
		if err != nil {
			return err
		}
		_ = reply.Body.Close()

		wait, willWait := waitFor(reply)
		switch {
		case reply.Status.Class() == gemini.StatusRedirect:
			fmt.Fprintln(u.env.Stdout, textfile.OneLine(reply.Meta))
			return nil
		case reply.Status.Class() == gemini.StatusSuccess:
			return nil
		case !willWait || waits == maxWaits:
			return refusal(reply)
		default:
			fmt.Fprintf(u.env.Stderr, "waiting %s, as the server asks\n", wait)
			time.Sleep(wait)
		}
	}
}

// waitFor returns the wait that a reply asks for, if that is short enough to sit out.
func waitFor(reply *gemini.Response) (time.Duration, bool) {
	seconds, _ := strconv.Atoi(reply.Meta)
	wait := time.Duration(seconds) * time.Second
	return wait, reply.Status == gemini.StatusSlowDown && wait > 0 && wait <= longestWait
}
