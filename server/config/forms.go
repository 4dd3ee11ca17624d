package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/server/gemini"
	"daphnis/wiki"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

// This file reads the values that have a form of their own.

func listenAddress(s string) (string, error) {
	_, port, err := net.SplitHostPort(s)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return "", fmt.Errorf(`%q is not an address with a port, such as "localhost:1965", ":1965" or "[::1]:1965"`, s)
	}
	return s, nil
}

func dnsServer(s string) (string, error) {
	if addr, err := netip.ParseAddr(s); err == nil {
		return netip.AddrPortFrom(addr, 53).String(), nil
	}
	if _, err := netip.ParseAddrPort(s); err != nil && s != "" {
		return "", fmt.Errorf(`%q is not an address such as "127.0.0.1:53"`, s)
	}
	return s, nil
}

func networks(v value) (Networks, error) { return list(parsed(bump.ParsePrefix))(v) }

func pageName(s string) (string, error) {
	if strings.Contains(s, "/") {
		return "", fmt.Errorf("%q is not a page's name: it holds a slash", s)
	}
	return norm.NFC.String(s), nil
}

// spaceName reads "NAME" or "HOST/NAME".
func spaceName(s string) (string, error) {
	prefix := ""
	name := norm.NFC.String(s)
	if host, rest, found := strings.Cut(name, "/"); found {
		canonical, err := gemini.CanonicalHost(host)
		if err != nil {
			return "", err
		}
		prefix = canonical + "/"
		name = rest
	}
	if err := store.CheckNewName(name); err != nil {
		return "", fmt.Errorf("no space can be called %q: %w", s, err)
	}
	if wiki.ReservedSpace(name) {
		return "", fmt.Errorf("no space can be called %q: the wiki uses that name itself", s)
	}
	return prefix + name, nil
}

func spaceTokens(v value) (tokens map[string][]string, err error) {
	given, ok := v.(map[string]value)
	if !ok {
		return nil, errors.New(`expected a table such as { notes = ["TOKEN"] }`)
	}
	for key, v := range given {
		name, nameErr := spaceName(key)
		values, listErr := list(filled)(v)
		if tokens == nil {
			tokens = map[string][]string{}
		}
		tokens[name] = values
		err = errors.Join(err, nameErr, listErr)
	}
	return tokens, err
}

func namedTokens(v value) (tokens map[string]string, err error) {
	given, ok := v.(map[string]value)
	if !ok {
		return nil, errors.New(`expected a table such as { ada = "TOKEN" }`)
	}
	owners := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		token, tokenErr := filled(given[name])
		if other, taken := owners[strings.TrimSpace(token)]; taken && tokenErr == nil {
			tokenErr = fmt.Errorf("it has the same token as %q", other)
		}
		if problem := cmp.Or(wiki.CheckEditorName(name), tokenErr); problem != nil {
			err = errors.Join(err, fmt.Errorf("%q: %w", name, problem))
		}
		if tokens == nil {
			tokens = map[string]string{}
		}
		tokens[norm.NFC.String(name)] = token
		owners[strings.TrimSpace(token)] = name
	}
	return tokens, err
}

func origin(s string) (string, error) {
	s = strings.TrimSuffix(s, "/")
	if s != "" && !regexp.MustCompile(`^https?://[^/\s?#@]+$`).MatchString(s) {
		return "", fmt.Errorf(`%q is not like "https://example.org", without a path`, s)
	}
	return s, nil
}

func redirect(v value) (r wiki.Redirect, err error) {
	permanent := true
	gone := false
	err = table(v, map[string]setter{
		"from":      set(&r.From, parsed(pathPattern)),
		"to":        set(&r.To, filled),
		"host":      set(&r.Host, parsed(gemini.CanonicalHost)),
		"permanent": set(&permanent, boolean),
		"gone":      set(&gone, boolean),
	}, "to", "host", "permanent", "gone")
	to, valid := gemtext.ParseURL(r.To)
	isTarget := valid && (to.Scheme != "" || strings.HasPrefix(r.To, "/"))
	_, ours := urlpath.Under(r.From, route.BumpPath)
	switch {
	case err != nil:
	case gone == (r.To != ""):
		err = fmt.Errorf("%q needs either a to, or gone = true", r.From)
	case !gone && (!isTarget || len(r.To) > gemini.MaxMeta):
		err = fmt.Errorf("%q is neither a path that starts with a slash nor a URL", r.To)
	case strings.Count(r.From, "*") > 1 || strings.Count(r.To, "*") > strings.Count(r.From, "*"):
		err = fmt.Errorf("%q can have one *, and its to can have one only then", r.From)
	case ours || r.From == "/robots.txt":
		err = fmt.Errorf("%q is the speed bump's, and cannot be moved", r.From)
	case !gone:
		r.To = strings.ReplaceAll(to.String(), "%2A", "*")
	}
	r.Temporary = !permanent
	return r, err
}

// languages reads "en", "en,fr" or ["en", "fr"].
func languages(v value) (tags []string, err error) {
	entries, err := list(text)(v)
	wellFormed := regexp.MustCompile(`^[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*$`)
	for tag := range strings.FieldsFuncSeq(strings.Join(entries, ","), func(r rune) bool { return r == ',' || r == ' ' }) {
		tags = append(tags, tag)
		if !wellFormed.MatchString(tag) {
			err = errors.Join(err, fmt.Errorf(`%q is not a language tag such as "en" or "pt-BR"`, tag))
		}
	}
	return tags, err
}

func mediaType(s string) (string, error) {
	name := strings.TrimSuffix(strings.ToLower(s), "/*")
	if !regexp.MustCompile(`^[a-z]+(/[a-z0-9][a-z0-9!#$&^_.+-]*)?$`).MatchString(name) {
		return "", fmt.Errorf(`%q is not a media type such as "image/png", or "image" for all images`, s)
	}
	return name, nil
}

func pathPattern(s string) (string, error) {
	if !strings.HasPrefix(s, "/") {
		return "", fmt.Errorf(`%q must start with a slash, like "/history/*"`, s)
	}
	return norm.NFC.String(urlpath.Unescape(s)), nil
}

func expression(s string) (*regexp.Regexp, error) {
	if s == "" {
		return nil, errors.New("an empty expression would match every path")
	}
	return regexp.Compile(s)
}

func certificates(v value) (pairs map[string]certs.Pair, err error) {
	_, err = list(func(v value) (host string, err error) {
		var p certs.Pair
		err = table(v, map[string]setter{
			"host": set(&host, parsed(gemini.CanonicalHost)),
			"cert": set(&p.Cert, filled),
			"key":  set(&p.Key, filled),
		})
		if pairs == nil {
			pairs = map[string]certs.Pair{}
		}
		if _, twice := pairs[host]; twice && err == nil {
			err = fmt.Errorf("%q has two certificates", host)
		}
		pairs[host] = p
		return host, err
	})(v)
	return pairs, err
}

func mount(v value) (m wiki.Mount, err error) {
	err = table(v, map[string]setter{
		"path":    set(&m.Path, parsed(mountPath)),
		"dir":     set(&m.Dir, filled),
		"host":    set(&m.Host, parsed(gemini.CanonicalHost)),
		"listing": set(&m.Listing, boolean),
		"private": set(&m.Private, boolean),
	}, "host", "listing", "private")
	return m, err
}

func mountPath(s string) (string, error) {
	path, err := urlpath.Clean(strings.TrimSuffix(s, "/"))
	if first, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/"); !route.Mountable(path) {
		return "", fmt.Errorf("the wiki uses /%s itself; choose another path, or one under %s/", first, route.StaticPath)
	}
	return path, err
}

func question(v value) (q bump.Question, err error) {
	answer := func(v value) (string, error) {
		if n, ok := v.(int64); ok {
			return strconv.FormatInt(n, 10), nil
		}
		return filled(v)
	}
	err = table(v, map[string]setter{"question": set(&q.Text, filled), "answers": set(&q.Answers, list(answer))})
	switch {
	case err != nil:
	case len(q.Answers) == 0:
		err = fmt.Errorf("%q has no answers", q.Text)
	case len(q.Text) > 800:
		err = errors.New("a question must fit in 800 bytes")
	}
	return q, err
}
