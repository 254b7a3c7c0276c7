package progress

import (
	"fmt"
	"os"
	"time"

	"golang.org/x/term"
)

// Lines writes messages to standard error. On a terminal it also keeps one line under them that gives the present state.
type Lines struct {
	isShown bool
	shownAt time.Time
}

// Say adds a line that stays.
func (l *Lines) Say(line string) {
	l.Clear()
	fmt.Fprintln(os.Stderr, line)
}

// Show replaces the line of the present state. It is cut to the terminal's width, since a line that wraps cannot be replaced.
func (l *Lines) Show(line string) {
	const shortestShowing = 100 * time.Millisecond
	if l.isShown && time.Since(l.shownAt) < shortestShowing {
		return
	}
	width, _, notATerminal := term.GetSize(int(os.Stderr.Fd()))
	if notATerminal != nil {
		return
	}
	if width > 1 {
		line = fmt.Sprintf("%.*s", width-1, line)
	}
	fmt.Fprint(os.Stderr, "\r"+line+"\x1b[K")
	l.isShown, l.shownAt = true, time.Now()
}

// Clear takes the line of the present state away.
func (l *Lines) Clear() {
	if l.isShown {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
	l.isShown = false
}
