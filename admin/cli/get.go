package cli

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"

	"daphnis/internal/base/hint"
	"daphnis/internal/base/urlpath"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

const getHelp = `Usage: daphnis get [--cert FILE --key FILE] URL

Fetches a Gemini URL: the body goes to standard output and the status to
standard error. It follows redirects, and reads the answer to a prompt from
standard input. It remembers each server's key on first use. It exits with 0
only on status 2x.

` + clientFlagsHelp + `
Example:
  daphnis get gemini://localhost/page/Welcome
`

// maxRedirects in a row is the specification's limit; maxPrompts is ours.
const (
	maxRedirects = 5
	maxPrompts   = 20
)

func get(env *Env, flags *flag.FlagSet) func([]string) error {
	c := newClient(env, flags)
	return func(args []string) error {
		if len(args) != 1 {
			return usageError("give one URL")
		}
		url, _, _ := strings.Cut(withScheme(args[0]), "#")
		if err := c.loadIdentity(url); err != nil {
			return err
		}
		return c.follow(url)
	}
}

func (c *client) follow(url string) error {
	input := bufio.NewReader(c.env.Stdin)
	var redirects, prompts int
	for redirects <= maxRedirects && prompts <= maxPrompts {
		reply, err := c.do(url, nil)
		if err != nil {
			return err
		}
		if reply.Status.Class() == gemini.StatusSuccess {
			return errors.Join(c.env.print(reply.Body), reply.Body.Close())
		}
		_ = reply.Body.Close()

		switch reply.Status.Class() {
		case gemini.StatusRedirect:
			redirects++
			url, err = resolve(url, reply.Meta)
		case gemini.StatusInput:
			redirects = 0
			prompts++
			var answer string
			answer, err = c.ask(input, reply.Status == gemini.StatusSensitiveInput)
			url, _, _ = strings.Cut(url, "?")
			url += "?" + urlpath.Escape(answer)
		default:
			err = refusal(reply)
		}
		if err != nil {
			return err
		}
	}
	return errors.New("too many redirects or prompts")
}

func resolve(from, to string) (string, error) {
	base, baseOK := gemtext.ParseURL(from)
	target, targetOK := gemtext.ParseURL(to)
	staysOnGemini := targetOK && (target.Scheme == "" || target.Scheme == "gemini")
	if !baseOK || !staysOnGemini {
		return "", errors.New("the redirect does not lead to a Gemini URL")
	}
	target = base.ResolveReference(target)
	target.Fragment = ""
	return target.String(), nil
}

func (c *client) ask(input *bufio.Reader, secret bool) (string, error) {
	if file, ok := c.env.Stdin.(*os.File); ok && isTerminal(file) {
		fmt.Fprint(c.env.Stderr, "> ")
		if secret {
			answer, err := term.ReadPassword(int(file.Fd()))
			fmt.Fprintln(c.env.Stderr)
			return string(answer), err
		}
	}
	answer, err := input.ReadString('\n')
	if err != nil && answer == "" {
		const advice = "type it, pipe it in, or add ?ANSWER to the URL"
		return "", hint.With(errors.New("the server asks for input, and there is none"), advice)
	}
	return strings.TrimRight(answer, "\r\n"), nil
}
