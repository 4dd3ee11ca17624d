package bump

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Question is something that a person can answer and an unattended crawler cannot.
type Question struct {
	Text    string
	Answers []string
}

// Accepts reports whether answer is right, whatever its letter case, spacing
// and closing punctuation.
func (q Question) Accepts(answer string) bool {
	answer = normalAnswer(answer)
	return answer != "" && slices.ContainsFunc(q.Answers, func(right string) bool { return normalAnswer(right) == answer })
}

func normalAnswer(s string) string {
	s = strings.Join(strings.Fields(cases.Fold().String(norm.NFKC.String(s))), " ")
	if trimmed := strings.TrimRight(s, ".! "); trimmed != "" {
		return trimmed
	}
	return s
}

// QuestionAt returns the question that is asked at an address of the wiki, if
// there are any. So an answer is judged by the question that was shown, from
// wherever it comes, and also after others have been added to the list.
func (s *Settings) QuestionAt(path string) (Question, bool) {
	if len(s.Questions) == 0 {
		return Question{}, false
	}
	return slices.MaxFunc(s.Questions, func(a, b Question) int {
		return cmp.Compare(short(hash(a.Text, path)), short(hash(b.Text, path)))
	}), true
}
