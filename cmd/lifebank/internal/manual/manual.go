// Package manual writes the manual page, the reference and the shells'
// completion from the command line's own definition, so that none can drift.
package manual

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// Write returns the text of one format: man, markdown, bash, zsh or fish.
func Write(format string, root *kong.Node, version string) string {
	var b strings.Builder
	switch format {
	case "man":
		man(&b, root, version)
	case "markdown":
		markdown(&b, root)
	case "fish":
		fish(&b, root)
	case "zsh":
		zsh(&b, root)
	default:
		bash(&b, root)
	}
	return b.String()
}

// entry is an argument or a flag.
type entry struct {
	flag, usage, help string
	choices           []string
	takesValue        bool
}

func entries(n *kong.Node) (list []entry) {
	choices := func(v *kong.Value) []string {
		return slices.DeleteFunc(strings.Split(v.Enum, ","), func(s string) bool { return s == "" })
	}
	for _, p := range n.Positional {
		list = append(list, entry{usage: p.ShortSummary(), help: p.Help, choices: choices(p)})
	}
	for _, f := range n.Flags {
		if f.Hidden {
			continue
		}
		e := entry{flag: f.Name, usage: "--" + f.Name, help: f.Help, choices: choices(f.Value), takesValue: !f.IsBool()}
		if e.takesValue {
			e.usage += " " + strings.Trim(f.FormatPlaceHolder(), `"`)
		}
		list = append(list, e)
	}
	return list
}

func man(b *strings.Builder, root *kong.Node, version string) {
	roff := strings.NewReplacer(`\`, `\e`, "-", `\-`, "~", `\(ti`).Replace
	options := func(n *kong.Node) {
		for _, e := range entries(n) {
			fmt.Fprintf(b, ".TP\n.B %s\n\\&%s\n", roff(e.usage), roff(e.help))
		}
	}
	fmt.Fprintf(b, ".TH LIFEBANK 1 \"\" \"lifebank %s\"\n.SH NAME\nlifebank \\- %s\n", roff(version), roff(strings.ToLower(strings.TrimSuffix(root.Help, "."))))
	b.WriteString(".SH SYNOPSIS\n.B lifebank\n.I command\n.RI [ flags ]\n.SH OPTIONS\n")
	options(root)
	b.WriteString(".SH COMMANDS\n")
	for _, command := range root.Leaves(true) {
		fmt.Fprintf(b, ".SS lifebank %s\n%s\n", roff(command.Path()), roff(command.Help))
		options(command)
	}
	b.WriteString(".SH EXIT STATUS\n0 on success, 1 on failure, 2 on a usage error.\n.SH FILES\n" +
		".TP\n.I /etc/lifebank/lifebank.yaml\nThe configuration, with every key explained.\n" +
		".TP\n.I /var/lib/lifebank\nThe accounts, and the notes of the caps in force.\n" +
		".TP\n.I /usr/share/lifebank\nThe drop\\-in that allows capping, and the Prometheus and Grafana files.\n" +
		".TP\n.I /usr/share/doc/lifebank\nThe manual.\n")
}

func markdown(b *strings.Builder, root *kong.Node) {
	table := func(n *kong.Node) {
		b.WriteString("\n| Argument or flag | Meaning |\n|---|---|\n")
		for _, e := range entries(n) {
			fmt.Fprintf(b, "| `%s` | %s |\n", e.usage, e.help)
		}
	}
	b.WriteString("# Commands\n\nThis is the output of `lifebank manual markdown`. A flag overrides the configuration file, which overrides the profile.\n" +
		"Results go to standard output, and logs and progress to standard error. The exit status is 0 on success, 1 on failure and 2 on a usage error.\n\n## Every command\n")
	table(root)
	for _, command := range root.Leaves(true) {
		fmt.Fprintf(b, "\n## %s\n\n%s\n", command.Path(), command.Help)
		table(command)
	}
}
