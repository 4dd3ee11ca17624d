package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/BurntSushi/toml"
)

// syntaxProblem says what to change, where the line shows a usual mistake.
func syntaxProblem(path string, source []byte, err error) Problem {
	syntax, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return Problem{path, 0, err.Error()}
	}
	p := Problem{path, syntax.Position.Line, syntax.Message}
	lines := strings.Split(string(source), "\n")
	n := min(max(p.Line, 1), len(lines))
	// The message may quote a token, and goes to the log.
	secret := strings.Contains(syntax.LastKey, "token") || strings.Contains(lines[n-1], "token")
	if secret {
		p.Message = `this is not valid TOML; tokens are written ["like", "this"], or { name = "this" }`
	}
	line := lines[n-1]
	isBareValue := strings.Contains(line, "=") && !strings.ContainsAny(line, `"'[`)
	if advice := adviceOn(line, lines[:n-1], syntax.Message); advice != "" {
		p.Message = advice
	} else if isBareValue && !secret && !strings.Contains(p.Message, "already") {
		p.Message += `; text and durations need quotes, like "60s"`
	}
	return p
}

func adviceOn(line string, before []string, message string) string {
	// What stands inside quotes, or in a comment, is no mistake.
	bare := regexp.MustCompile(`"(\\.|[^"\\])*"|'[^']*'|#.*`).ReplaceAllString(line, `""`)
	has := func(pattern string) bool { return regexp.MustCompile(pattern).MatchString(bare) }
	isInvisible := func(r rune) bool { return r > '~' && (unicode.IsSpace(r) || unicode.Is(unicode.Cf, r)) }
	if i := strings.IndexFunc(bare, isInvisible); i >= 0 {
		r := []rune(bare[i:])[0]
		name := "an invisible character"
		if r == '\u00a0' || r == '\u202f' {
			name = "a no-break space"
		}
		return fmt.Sprintf("this line holds %s (%U), as text copied from the web often does; type a plain space instead", name, r)
	}
	switch section := regexp.MustCompile(`^\s*\[\s*(\w+)\s*]`); {
	case strings.ContainsAny(bare, "“”‘’„«»"):
		return "use straight quotes, not curly ones"
	case has(`=\s*(?i:true|false|yes|no|on|off)\s*("")?$`) && !has(`=\s*(true|false)\s*("")?$`):
		return "write true or false, in lower case and without quotes"
	case section.MatchString(bare) && strings.Contains(message, "already"):
		name := section.FindStringSubmatch(bare)[1]
		for i, earlier := range before {
			if m := section.FindStringSubmatch(earlier); m != nil && m[1] == name {
				return fmt.Sprintf("[%s] is there twice; move the keys below it to the first one, on line %d", name, i+1)
			}
		}
		return fmt.Sprintf("keys written like %s.KEY come before [%[1]s]; move them below it", name)
	case has(`^\s*(//|;)`):
		return "a comment starts with #"
	case has(`^\s*[\w.]+\s*:`):
		return "write key = value, with an equals sign"
	case has(`""\s+""`) && has(`\[`) && !strings.Contains(line, "#"):
		return "put a comma between the entries of a list"
	case strings.Contains(message, "escape") || strings.Contains(message, "hexadecimal digits"):
		return `a backslash is special between double quotes; use single quotes, 'like\this'`
	}
	return ""
}
