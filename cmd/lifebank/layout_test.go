package main

import (
	"go/types"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// layers lists the folders from the top down. A package may import its own
// folder, and those of any later layer.
var layers = [][]string{
	{"cmd", "internal/testutil"},
	{"daemon", "internal/analysis"},
	{"internal/sim"},
	{"internal/setup", "internal/render"},
	{"configs"},
	{"internal/core"},
	{"simhw"},
	{"policy", "sensors"},
	{"internal/files", "internal/heating"},
	{"ramp"},
}

func TestImportsRunOneWay(t *testing.T) {
	place := func(path string) (layer int, folder string) {
		for layer, folders := range layers {
			if at := slices.IndexFunc(folders, func(f string) bool { return strings.HasPrefix(path+"/", module+f+"/") }); at >= 0 {
				return layer, folders[at]
			}
		}
		t.Fatalf("%s belongs to no layer", path)
		return 0, ""
	}
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	must(t, err)
	checked := 0
	for line := range strings.Lines(string(listing)) {
		paths := slices.DeleteFunc(strings.Fields(line), func(path string) bool { return !strings.HasPrefix(path, module) })
		layer, folder := place(paths[0])
		for _, imported := range paths[1:] {
			checked++
			if below, other := place(imported); other != folder && below <= layer {
				t.Errorf("%s imports %s", paths[0], imported)
			}
		}
	}
	if checked < 100 {
		t.Errorf("only %d imports were found", checked)
	}
}

func TestCallersCanNameEveryTypeThatTheyMeet(t *testing.T) {
	var exported []types.Object
	aliased := map[types.Type]bool{}
	for _, p := range publicPackages(t) {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				exported = append(exported, object)
				if _, isType := object.(*types.TypeName); isType {
					aliased[types.Unalias(object.Type())] = true
				}
			}
		}
	}
	if !slices.ContainsFunc(exported, func(o types.Object) bool { return o.Name() == "Status" && len(typesMet(o)) > 10 }) {
		t.Fatal("the types in a Status were not found")
	}
	for _, object := range exported {
		for _, met := range typesMet(object) {
			if p := met.Obj().Pkg(); p != nil && strings.HasPrefix(p.Path(), module) && !aliased[met] {
				t.Errorf("%s.%s names %s, which another module cannot", object.Pkg().Name(), object.Name(), met)
			}
		}
	}
}

// typesMet lists the named types in a declaration's signature, exported fields and methods.
func typesMet(object types.Object) (met []*types.Named) {
	var walk func(types.Type)
	walk = func(t types.Type) {
		switch t := types.Unalias(t).(type) {
		case *types.Named:
			met = append(met, t)
		case interface{ Elem() types.Type }:
			walk(t.Elem())
		case *types.Signature:
			for _, v := range slices.Concat(slices.Collect(t.Params().Variables()), slices.Collect(t.Results().Variables())) {
				walk(v.Type())
			}
		case *types.Struct:
			for f := range t.Fields() {
				if f.Exported() {
					walk(f.Type())
				}
			}
		}
	}
	walk(object.Type())
	// A RatingSpec is only to be handed on, so its parts have no aliases.
	if named, ok := types.Unalias(object.Type()).(*types.Named); ok && object.Name() != "RatingSpec" {
		walk(named.Underlying())
		for m := range named.Methods() {
			if m.Exported() {
				walk(m.Type())
			}
		}
	}
	return met
}
