package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/lifebank/lifebank/cmd/lifebank/internal/manual"
	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon"
	"github.com/lifebank/lifebank/internal/analysis/fit"
	"github.com/lifebank/lifebank/internal/analysis/forecast"
	"github.com/lifebank/lifebank/internal/analysis/lifetime"
	"github.com/lifebank/lifebank/internal/analysis/mission"
	"github.com/lifebank/lifebank/internal/analysis/replay"
	"github.com/lifebank/lifebank/internal/analysis/study"
	"github.com/lifebank/lifebank/internal/core/history"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/policy"
)

const module = "github.com/lifebank/lifebank/"

func TestCommandReferenceIsCurrent(t *testing.T) {
	const path = "../../docs/commands.md"
	want := manual.Write("markdown", newParser(&cli{}).Model.Node, "")
	if *update {
		must(t, os.WriteFile(path, []byte(want), 0o644))
	}
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("docs/commands.md is out of date (%v); run this test with -update", err)
	}
}

// TestSurfaceIsKept holds in place every name that others may rely on. -update
// adds commands, keys and metrics to the list, and never takes one away. It adds
// no Go name, because those can become public by accident: a field or a method
// that is added to an internal type is exported through that type's public alias.
func TestSurfaceIsKept(t *testing.T) {
	const path = "testdata/surface.txt"
	text, err := os.ReadFile(path)
	must(t, err)
	promised := slices.Collect(strings.Lines(string(text)))
	names, goNames := slices.Concat(commandsAndNames(t), fileKeys()), goAPI(t)
	for _, line := range promised {
		if !slices.Contains(names, line) && !slices.Contains(goNames, line) {
			t.Errorf("this was released and is gone: %s", line)
		}
	}
	for _, line := range goNames {
		if !slices.Contains(promised, line) {
			t.Errorf("other programs can now use this. If they need it, add the line to %s by hand. "+
				"If not, unexport it or make it a function of an internal package:\n%s", path, line)
		}
	}
	all := slices.Compact(slices.Sorted(slices.Values(append(names, promised...))))
	if *update {
		must(t, os.WriteFile(path, []byte(strings.Join(all, "")), 0o644))
	} else if len(all) != len(promised) {
		t.Errorf("%d names are new; run this test with -update to promise them", len(all)-len(promised))
	}
}

func commandsAndNames(t *testing.T) (lines []string) {
	root := newParser(&cli{}).Model.Node
	for _, command := range slices.Concat(root.Children, root.Leaves(true), []*kong.Node{root}) {
		var words []string
		for _, f := range command.Flags {
			words = append(words, strings.TrimSuffix("--"+f.Name+"="+f.Default, "="))
		}
		for _, p := range command.Positional {
			words = append(words, strings.Split(p.Enum, ",")...)
		}
		for _, word := range words {
			lines = append(lines, strings.TrimSpace("command "+cmp.Or(command.Path(), command.Name)+" "+word)+"\n")
		}
	}
	reference, err := os.ReadFile("../../docs/metrics.md") // which another test holds to the code
	must(t, err)
	for _, m := range regexp.MustCompile("`(lifebank_\\w+)` \\| (\\w+) \\| ([^|]*) \\|").FindAllStringSubmatch(string(reference), -1) {
		lines = append(lines, fmt.Sprintf("metric %s{%s} %s\n", m[1], m[3], m[2]))
	}
	for _, name := range configs.Profiles() {
		lines = append(lines, "profile "+name+"\n")
	}
	for _, reason := range policy.Reasons() {
		lines = append(lines, "reason "+string(reason)+"\n")
	}
	return lines
}

func fileKeys() (lines []string) {
	var walk func(path, format string, t reflect.Type)
	walk = func(path, format string, t reflect.Type) {
		for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice || t.Kind() == reflect.Map {
			t = t.Elem()
		}
		for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
			switch name, _, _ := strings.Cut(t.Field(i).Tag.Get(format), ","); {
			case t.Field(i).Anonymous:
				walk(path, format, t.Field(i).Type)
			case name != "" && name != "-":
				lines = append(lines, format+" "+path+"."+name+"\n")
				walk(path+"."+name, format, t.Field(i).Type)
			}
		}
	}
	walk("config", "yaml", reflect.TypeFor[configs.Config]())
	walk("profile", "yaml", reflect.TypeFor[configs.Profile]())
	for name, v := range map[string]any{
		"status": status.Status{}, "history": history.Series{}, "doctor": daemon.Diagnosis{}, "replay": replay.Result{}, "fit": fit.Result{}, "mission": mission.Verdict{},
		"forecast": forecast.Result{}, "lifetime": lifetime.Result{},
		"scaling": study.Scaling{}, "banking": study.Banking{}, "correlation": study.Correlation{}, "variation": study.Variation{}, "redundancy": study.Redundancy{},
	} {
		walk(name, "json", reflect.TypeOf(v))
	}
	return lines
}

// publicPackages returns the packages that another module can import.
func publicPackages(t *testing.T) (public []*types.Package) {
	listing, err := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", module+"...").Output()
	must(t, err)
	exports := map[string]string{}
	checker := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for line := range strings.Lines(string(listing)) {
		path, export, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = export
		if strings.HasPrefix(path, module) && !strings.Contains(path, "/internal/") && !strings.HasPrefix(path, module+"cmd/") {
			p, err := checker.Import(path)
			must(t, err)
			public = append(public, p)
		}
	}
	return public
}

// goAPI lists the exported declarations, fields and methods.
func goAPI(t *testing.T) (lines []string) {
	for _, p := range publicPackages(t) {
		lines = append(lines, declarations(p)...)
		lines = append(lines, underFormerNames(p)...)
	}
	return slices.Compact(slices.Sorted(slices.Values(lines)))
}

// underFormerNames lists a package's declarations again for each type that was
// renamed, as a program sees them that still uses the old name, which is now an alias.
func underFormerNames(p *types.Package) (lines []string) {
	for _, name := range p.Scope().Names() {
		object := p.Scope().Lookup(name)
		alias, isAlias := object.Type().(*types.Alias)
		if !isAlias || alias.Obj() != object {
			continue
		}
		if renamed := types.Unalias(alias).(*types.Named).Obj(); renamed.Pkg() == p {
			for _, line := range declarations(p) {
				lines = append(lines, strings.ReplaceAll(line, p.Name()+"."+renamed.Name(), p.Name()+"."+name))
			}
		}
	}
	return lines
}

// declarations lists an alias as the type that it stands for, so that a type can move.
func declarations(p *types.Package) (lines []string) {
	short := func(other *types.Package) string { return other.Name() }
	for _, name := range slices.DeleteFunc(p.Scope().Names(), func(name string) bool { return !ast.IsExported(name) }) {
		object := p.Scope().Lookup(name)
		if alias, ok := object.Type().(*types.Alias); ok && alias.Obj() == object {
			object = types.Unalias(alias).(*types.Named).Obj()
		}
		text := types.ObjectString(object, short)
		if s, ok := object.Type().Underlying().(*types.Struct); ok {
			text, _, _ = strings.Cut(text, "{")
			for f := range s.Fields() {
				if f.Exported() {
					lines = append(lines, fmt.Sprintf("go %s.%s %s\n", p.Name(), name, types.ObjectString(f, short)))
				}
			}
		}
		if _, isType := object.(*types.TypeName); isType {
			for m := range object.Type().(*types.Named).Methods() {
				if m.Exported() {
					lines = append(lines, "go "+types.ObjectString(m, short)+"\n")
				}
			}
		}
		lines = append(lines, "go "+text+"\n")
	}
	return lines
}
