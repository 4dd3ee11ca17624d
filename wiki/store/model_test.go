package store_test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"daphnis/internal/capsuletest"
	"daphnis/internal/expect"
	"daphnis/wiki/internal/comments"
	"daphnis/wiki/internal/undo"
	"daphnis/wiki/store"
)

// TestAgainstAModel makes random changes, by ada, by eve who has a leaked token,
// and on disk. After each, the store must agree with a model, and so:
//
//  1. Every text that was acknowledged can be read again, until it is erased.
//  2. A rollback leaves nothing of eve, or says what it left.
//  3. It brings back what the others had written.
func TestAgainstAModel(t *testing.T) {
	runs := 12
	if os.Getenv("DAPHNIS_TEST_ALL") != "" {
		runs = 60
	}
	if n, err := strconv.Atoi(os.Getenv("DAPHNIS_MODEL_RUNS")); err == nil {
		runs = n
	}
	for seed := range runs {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			m := &model{t: t, s: open(t, nil), rand: rand.New(rand.NewPCG(uint64(seed), 16)), adopted: map[string]bool{}}
			for range 50 {
				m.step()
				m.compare()
				if t.Failed() {
					t.Fatalf("after:\n%s", strings.Join(m.story, "\n"))
				}
			}
		})
	}
}

type model struct {
	t     *testing.T
	s     opened
	rand  *rand.Rand
	story []string

	pages   []*modelPage
	upload  modelUpload
	day     int             // how often the log has been made older
	marks   int             // so far; each text has a mark of its own
	adopted map[string]bool // eve's marks that ada has brought back on purpose
}

type modelPage struct {
	name      string
	revisions []string
	exists    bool

	goodText string // as it was when somebody other than eve last changed it
	goodName string // likewise; "" if that is no longer known
}

type modelUpload struct {
	versions      []string
	current, good string
}

func (p *modelPage) text() string {
	if !p.exists {
		return ""
	}
	return p.revisions[len(p.revisions)-1]
}

func (m *model) page(name string) *modelPage {
	for _, p := range m.pages {
		if p.name == name {
			return p
		}
	}
	return nil
}

func pick[T any](m *model, from ...T) T { return from[m.rand.IntN(len(from))] }

func (m *model) mark(who string) string {
	m.marks++
	return fmt.Sprintf("%s-day%d-no%d.", who, m.day, m.marks)
}

func by(who string, note store.Note) store.Edit {
	note.By = who
	return store.Edit{Author: 1, Note: &note}
}

func (m *model) tell(what ...any) {
	m.story = append(m.story, strings.TrimSpace(fmt.Sprintln(what...)))
}

func (m *model) step() {
	who := pick(m, "ada", "eve", "eve")
	subject := pick(m, "A", "B", "C")
	name := pick(m, subject, subject, subject, subject, comments.On(subject), subject+" (former)")
	switch n := m.rand.IntN(100); {
	case n < 20:
		m.save(who, name, m.mark(who)+"\n", store.Note{})
	case n < 27:
		m.save(who, name, "", store.Note{})
	case n < 42:
		m.rename(who, subject, pick(m, "A", "B", "C", "D"))
	case n < 57:
		m.comment(who, comments.On(subject))
	case n < 62:
		m.revert(who, name)
	case n < 69:
		m.putFile(who, pick(m, m.mark(who), m.mark(who), ""))
	case n < 77:
		m.changeOnDisk(name, pick(m, m.mark("disk")+"\n", m.mark("disk")+"\n", ""))
	case n < 89:
		m.rollBackEve(pick(m, 0, m.day))
	case n < 91:
		m.tell("eve rolls back ada")
		m.s.RollBack(undo.Scope{Author: "ada"}, by("eve", store.Note{}))
		m.adoptRollback()
	case n < 93:
		m.erase(name)
	case n < 96:
		m.restart(func() {})
	default:
		m.restart(m.nextDay)
	}
}

func (m *model) wrote(who, name, text string) {
	p := m.page(name)
	if p == nil {
		p = &modelPage{name: name, goodName: name}
		m.pages = append(m.pages, p)
	}
	if who != "eve" && !p.exists && p.name != p.goodName { // it may be a new page, or the old one brought back
		p.goodName = ""
	}
	p.exists = text != ""
	if p.exists {
		p.revisions = append(p.revisions, text)
	}
	if who != "eve" {
		p.goodText = text
	}
}

func (m *model) textOf(name string) string {
	if p := m.page(name); p != nil {
		return p.text()
	}
	return ""
}

func (m *model) save(who, name, text string, note store.Note) {
	if text == m.textOf(name) {
		return
	}
	m.tell(who, "saves", name, strconv.Quote(text))
	expect.NoError(m.t, m.s.Save(name, by(who, note), func([]byte) ([]byte, error) { return []byte(text), nil }))
	m.wrote(who, name, text)
}

func (m *model) comment(who, name string) {
	line := comments.Mark + m.mark(who)
	m.save(who, name, m.textOf(name)+line+"\n", store.Note{Kind: store.Commented, Comment: store.Checksum([]byte(line))})
}

var eveMark = regexp.MustCompile(`eve-day(\d+)-no\d+\.`)

func (m *model) revert(who, name string) {
	p := m.page(name)
	if p == nil {
		return
	}
	text := pick(m, p.revisions...)
	for _, mark := range eveMark.FindAllString(text, -1) {
		// What eve brings back is judged by the third rule.
		m.adopted[mark] = true
	}
	m.save(who, name, text, store.Note{})
}

func (m *model) changeOnDisk(name, text string) {
	if text == m.textOf(name) {
		return
	}
	m.tell("on disk:", name, strconv.Quote(text))
	change := func() {
		if text == "" {
			expect.NoError(m.t, os.Remove(filepath.Join(m.s.dir, "page", name+".gmi")))
			return
		}
		capsuletest.Files{"incoming": text, "page/.keep": ""}.Write(m.t, m.s.dir)
		expect.NoError(m.t, os.Rename(filepath.Join(m.s.dir, "incoming"), filepath.Join(m.s.dir, "page", name+".gmi")))
	}
	// The clock may not have moved since the last save, and a start goes by time and size.
	changeLater := func() {
		change()
		_ = os.Chtimes(filepath.Join(m.s.dir, "page", name+".gmi"), time.Time{}, time.Now().Add(time.Duration(m.marks)*time.Second))
	}
	if m.page(name) != nil && m.rand.IntN(2) == 0 {
		m.restart(changeLater)
	} else {
		changeLater()
		m.s.Refresh()
	}
	m.wrote("disk", name, text)
}

func (m *model) rename(who, from, to string) {
	if from == to || m.textOf(from) == "" {
		return
	}
	m.tell(who, "renames", from, "to", to)
	theirs := store.Renaming{From: comments.On(from), To: comments.On(to)}
	err := m.s.Rename(store.Renaming{From: from, To: to}, by(who, store.Note{}), theirs)
	commentsClash := m.page(theirs.From) != nil && m.textOf(theirs.To) != "" && m.page(to) == nil
	if m.textOf(to) != "" || commentsClash {
		expect.Error(m.t, err, "is taken")
		return
	}
	expect.NoError(m.t, err)
	m.makeWay(who, to)
	if m.page(theirs.From) != nil {
		m.makeWay(who, theirs.To)
	}
	m.move(who, from, to)
}

func (m *model) makeWay(who, name string) {
	if m.page(name) == nil {
		return
	}
	aside := name + " (former)"
	for n := 2; m.page(aside) != nil || m.page(comments.On(aside)) != nil; n++ {
		aside = fmt.Sprintf("%s (former %d)", name, n)
	}
	m.move(who, name, aside)
}

func (m *model) move(who, from, to string) {
	p := m.page(from)
	p.name = to
	if p.exists {
		p.revisions = append(p.revisions, p.text())
	}
	if who != "eve" {
		p.goodName = to
	}
	if theirs := m.page(comments.On(from)); theirs != nil {
		theirs.name = comments.On(to)
	}
}

func (m *model) putFile(who, content string) {
	if content == m.upload.current {
		return
	}
	m.tell(who, "uploads", strconv.Quote(content))
	if content == "" {
		expect.NoError(m.t, m.s.RemoveFile("f", by(who, store.Note{})))
	} else {
		expect.NoError(m.t, m.s.PutFile("f", "a/b", strings.NewReader(content), by(who, store.Note{})))
		m.upload.versions = append(m.upload.versions, content)
	}
	m.upload.current = content
	if who != "eve" {
		m.upload.good = content
	}
}

func (m *model) restart(meanwhile func()) {
	m.tell("restart")
	m.s.stop()
	meanwhile()
	m.s = openDir(m.t, m.s.dir)
}

// nextDay makes all that has happened a day older.
func (m *model) nextDay() {
	m.tell("a day passes")
	m.day++
	capsuletest.Age(m.t, m.s.dir, 24*time.Hour)
}

func (m *model) erase(name string) {
	p := m.page(name)
	if p == nil {
		return
	}
	m.tell("erase", name)
	expect.NoError(m.t, eraseIn(m.t, m.s.dir, name))
	m.s.Refresh()
	if m.s.MovedTo(name) != "" { // another page had the name before
		expect.NoError(m.t, eraseIn(m.t, m.s.dir, name))
		m.s.Refresh()
	}
	m.pages = slices.DeleteFunc(m.pages, func(other *modelPage) bool { return other == p })
	for _, other := range m.pages {
		other.goodName = "" // it may have had this name on the way
	}
	disk := fmt.Sprint(m.s.files())
	expect.NoText(m.t, disk, "\x1f"+name+"\x1f", `"`+name+`"`)
	expect.NoText(m.t, disk, p.revisions...)
}

// rollBackEve undoes what eve did from some day on.
func (m *model) rollBackEve(firstDay int) {
	m.tell("rollback from day", firstDay)
	since := time.Now().Add(-time.Hour).AddDate(0, 0, firstDay-m.day).Unix()
	outcomes, finished := m.s.RollBack(undo.Scope{Author: "eve", Since: since}, by("root", store.Note{}))
	m.tell(fmt.Sprintf("%+v", outcomes))
	expect.Equal(m.t, "it finished", finished, true)
	m.adoptRollback()

	for _, p := range m.pages {
		var outcome undo.Outcome
		if i := slices.IndexFunc(outcomes, func(o undo.Outcome) bool { return o.Name == p.name && !o.File }); i >= 0 {
			outcome = outcomes[i]
		}
		for _, mark := range eveMark.FindAllStringSubmatch(p.text(), -1) {
			day, _ := strconv.Atoi(mark[1])
			isNew := day >= firstDay && !m.adopted[mark[0]]
			expect.Equal(m.t, p.name+" has "+mark[0]+" and nothing is said", isNew && !outcome.Left(), false)
		}
		if firstDay == 0 {
			m.isGoodAgain(p, outcome)
		}
	}
	if firstDay == 0 {
		expect.Equal(m.t, "the upload", m.upload.current, m.upload.good)
	}

	log := m.s.files()["changes.log"]
	m.s.RollBack(undo.Scope{Author: "eve", Since: since}, by("root", store.Note{}))
	expect.Equal(m.t, "the log after a second rollback", m.s.files()["changes.log"], log)
}

func (m *model) isGoodAgain(p *modelPage, outcome undo.Outcome) {
	eveComment := regexp.MustCompile(`(?m)^` + comments.Mark + `eve.*\n`)
	expect.Equal(m.t, "the text of "+p.name, eveComment.ReplaceAllString(p.text(), ""), eveComment.ReplaceAllString(p.goodText, ""))
	switch {
	case errors.Is(outcome.Err, undo.ErrNameErased):
		expect.Equal(m.t, "the name that is known", p.goodName, "")
	case outcome.Err != nil:
		expect.Error(m.t, outcome.Err, "is taken")
	case p.exists && p.goodName != "" && !strings.HasPrefix(p.name, comments.Prefix):
		expect.Equal(m.t, "the name", p.name, p.goodName)
	}
}

// adoptRollback takes the new names and revisions from the store. A page is known by its first text.
func (m *model) adoptRollback() {
	for _, c := range m.s.Changes(0, 1000, true) {
		first, _ := m.s.ReadRevision(c.Name, 1)
		i := slices.IndexFunc(m.pages, func(p *modelPage) bool { return p.revisions[0] == string(first) })
		if c.Action.OnFile() || i < 0 {
			continue
		}
		p := m.pages[i]
		if strings.Contains(c.Name, "(former") && c.Name != p.name && !p.exists {
			p.goodName = "" // it has made way
		}
		p.name = c.Name
		p.exists = m.s.Page(p.name) != nil
		for {
			text, err := m.s.ReadRevision(p.name, len(p.revisions)+1)
			if err != nil {
				break
			}
			p.revisions = append(p.revisions, string(text))
		}
	}
	m.upload.current = m.s.upload("f")
}

func (s opened) upload(name string) string {
	f, _, err := s.OpenFile(name)
	if errors.Is(err, store.ErrNotFound) {
		return ""
	}
	expect.NoError(s.t, err)
	defer f.Close()
	content, err := io.ReadAll(f)
	expect.NoError(s.t, err)
	return string(content)
}

func (m *model) compare() {
	var names []string
	files := m.s.files()
	for _, p := range m.pages {
		var logged, want []int
		for _, c := range slices.Backward(m.s.History(p.name, 0, 1000)) {
			if c.Action == store.SavedPage {
				logged = append(logged, int(c.Revision))
			}
		}
		for i, text := range p.revisions {
			got, _ := m.s.ReadRevision(p.name, i+1)
			expect.Equal(m.t, fmt.Sprint(p.name, ", revision ", i+1), string(got), text)
			want = append(want, i+1)
		}
		expect.Equal(m.t, "the history of "+p.name, fmt.Sprint(logged), fmt.Sprint(want))
		expect.Equal(m.t, "the file of "+p.name, files["page/"+p.name+".gmi"], p.text())
		if p.exists {
			names = append(names, p.name+"\n")
		}
	}
	slices.Sort(names)
	expect.Equal(m.t, "the number of pages", len(m.s.Pages()), len(names))
	expect.Equal(m.t, "Phoebe's index", files["index"], strings.Join(names, ""))

	expect.Equal(m.t, "the upload", m.s.upload("f"), m.upload.current)
	disk := fmt.Sprint(files)
	for _, version := range m.upload.versions {
		expect.Text(m.t, disk, ":"+version)
	}
	expect.NoText(m.t, disk, "twin-")
	expect.NoText(m.t, m.s.log.String(), "WARN", "ERROR")
}
