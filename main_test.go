package main

import (
	"io/fs"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

// TestMain puts this program on the PATH as daphnis.
func TestMain(m *testing.M) {
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0") // for the children; the default is a second each
	suite.Prepare()
	testscript.Main(m, map[string]func(){"daphnis": main})
}

func serve(t testing.TB, dir string) *capsuletest.Process {
	t.Helper()
	return capsuletest.Launch(t, exec.Command("daphnis", "serve", dir))
}

// TestCommands runs testdata/*.txtar. There, "serve DIR" starts a server and sets $HOST.
func TestCommands(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("AppData", env.WorkDir)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"serve": func(ts *testscript.TestScript, _ bool, args []string) {
				p := serve(t, ts.MkAbs(args[0]))
				ts.Defer(p.Kill)
				ts.Setenv("HOST", p.Host())
			},
			"expand": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(os.Expand(ts.ReadFile(args[0]), ts.Getenv)), 0o666))
			},
		},
	})
}

func needDefaultPorts(t *testing.T) {
	for _, port := range []string{"1965", "8965"} {
		l, err := net.Listen("tcp", "127.0.0.1:"+port)
		if err != nil {
			suite.Skip(t, "another program has port "+port)
		}
		expect.NoError(t, l.Close())
	}
}

func TestFirstRunPrintsCommandsThatWork(t *testing.T) {
	needDefaultPorts(t)
	shell := suite.Program(t, "sh")
	t.Chdir(t.TempDir())
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_CONFIG_HOME", "")
	p := capsuletest.Launch(t, exec.Command("daphnis", "serve"))

	commands := regexp.MustCompile(`(?m)^  \S.*`).FindAllString(p.Stdout.String(), -1)
	output, err := exec.Command(shell, "-ec", strings.Join(commands, "\n")).CombinedOutput()
	expect.Text(t, string(output), "# Welcome to your wiki", "gemini://localhost/page/Hello", "# Speed Bump Status")
	expect.NoError(t, err)
	p.Browse("/page/Hello").Is(200, "Hello, moons.")

	config := fixture.ReadFiles(t, "capsule")["config.toml"]
	token := regexp.MustCompile(`(?m)^tokens = \["(\w{20,})"\]`).FindStringSubmatch(config)[1]
	p.Put("/page/Hello;token="+token, "Hello again.").Is(30)
	expect.NoText(t, p.Stdout.String()+p.Stderr.String(), token, "level=WARN")
	for name, want := range map[string]fs.FileMode{
		"state":               0o700,
		"state/admin.key":     0o600,
		"state/localhost.key": 0o600,
		"state/secret":        0o600,
		"config.toml":         0o600,
	} {
		info, err := os.Stat(filepath.Join("capsule", name))
		expect.NoError(t, err)
		expect.Equal(t, "the mode of "+name, info.Mode().Perm(), want)
	}
}

func TestTemplateIsTheExampleWithoutState(t *testing.T) {
	dir := t.TempDir()
	expect.NoError(t, os.CopyFS(dir, template()))
	example := fixture.ReadFiles(t, "capsule-example")
	maps.DeleteFunc(example, func(name, _ string) bool { return name != "config.toml" && !strings.HasPrefix(name, "wiki/page/") })
	names := func(files fixture.Files) string { return strings.Join(slices.Sorted(maps.Keys(files)), " ") }
	expect.Equal(t, "the files", names(fixture.ReadFiles(t, dir)), names(example))
}

func TestServingTheExampleAddsOnlyState(t *testing.T) {
	needDefaultPorts(t)
	dir := t.TempDir()
	expect.NoError(t, os.CopyFS(dir, template()))
	before := fixture.ReadFiles(t, dir)

	p := serve(t, dir)
	admin := p.As(capsuletest.Load(t, filepath.Join(dir, "state", "admin")))
	for _, page := range admin.Get("/do/index").Is(20).Links("") {
		for _, link := range admin.Get(page).Is(20).Links("") {
			if strings.HasPrefix(link, "/") && admin.Get(link).Status >= 40 {
				t.Errorf("%s links to %s, which fails", page, link)
			}
		}
	}
	p.Put("/page/Welcome;token=hello", "Defaced").Is(60)

	p.Kill()
	after := fixture.ReadFiles(t, dir)
	maps.DeleteFunc(after, func(name, _ string) bool {
		// Git ignores these.
		return strings.HasPrefix(name, "state/") || strings.HasPrefix(name, "wiki/.daphnis/") || name == "wiki/index"
	})
	expect.Equal(t, "all else is as it was", maps.Equal(before, after), true)
}
