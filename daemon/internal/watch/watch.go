// Package watch says when a configuration file has changed and is whole.
package watch

import (
	"context"
	"crypto/sha256"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/fsnotify/fsnotify"
	"golang.org/x/sys/unix"
)

// quiet is how long a changed file must stay the same before it counts.
const quiet = 300 * time.Millisecond

// File calls changed each time the content at path has changed and settled,
// until ctx ends. Neither the file nor its directory need exist. It watches directories,
// since editors and Kubernetes replace
// a file by renaming it or by moving a link. wait returns once it has stopped.
func File(ctx context.Context, path string, changed func()) (wait func(), err error) {
	w, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, err
	}
	if err := follow(w, path); err != nil {
		return nil, errors.Join(err, w.Close())
	}
	done, applied := make(chan struct{}), digest(path)
	go func() {
		defer close(done)
		defer w.Close()
		var due <-chan time.Time
		candidate := applied
		for {
			_ = follow(w, path) // SIGHUP works regardless
			select {
			case <-ctx.Done():
				return
			case <-w.Events:
			case _, open := <-w.Errors: // events were lost, so look
				if !open {
					return
				}
			case <-due:
				due = nil
				if now := digest(path); now == applied {
					continue
				} else if now == candidate && !BeingWritten(path) {
					applied = now
					changed()
					continue
				}
			}
			if due == nil {
				candidate, due = digest(path), time.After(quiet)
			}
		}
	}()
	return func() { <-done }, nil
}

// follow watches the directories of the file and of its link's target. In place
// of one that does not exist, it watches the nearest above that does.
func follow(w *fsnotify.Watcher, path string) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		_ = w.Add(filepath.Dir(target)) // the link's own directory matters more
	}
	dir := filepath.Dir(path)
	err := w.Add(dir)
	for errors.Is(err, fs.ErrNotExist) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
		err = w.Add(dir)
	}
	return err
}

func digest(path string) [sha256.Size]byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // a pipe would block, and a device may never end
		return [sha256.Size]byte{}
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return [sha256.Size]byte{}
	}
	return sha256.Sum256(data)
}

// BeingWritten reports whether some process has the file open for writing: the
// kernel then refuses a read lease. Only the file's owner or root can ask.
func BeingWritten(path string) bool {
	f, err := os.OpenFile(path, os.O_RDONLY|unix.O_NONBLOCK, 0)
	if err != nil {
		return false
	}
	defer f.Close() // ends the lease
	_, err = unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_RDLCK)
	return errors.Is(err, unix.EAGAIN)
}
