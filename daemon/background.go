package daemon

import (
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// textfilePause is the time between writes of the metrics' textfile.
const textfilePause = 15 * time.Second

// background writes the daemon's files on goroutines of their own.
type background struct {
	saves        chan saveRequest
	textfiles    chan string
	lastTextfile time.Time
}

// start begins writing. stop ends that, and saves the state a last time.
func (b *background) start(r *runner) (stop func() error) {
	b.saves, b.textfiles = make(chan saveRequest, 1), make(chan string, 1)
	var wg sync.WaitGroup
	wg.Go(func() {
		for request := range b.saves {
			_ = r.stateWriter.save(r, request) // it is recorded as a problem
		}
	})
	wg.Go(func() {
		for path := range b.textfiles {
			r.setProblem(problemTextfile, prometheus.WriteToTextfile(path, r.textfile))
		}
	})
	return func() error {
		close(b.saves)
		close(b.textfiles)
		wg.Wait()
		return r.saveAtStop()
	}
}

// save queues a request, in place of one that a slow disk has not yet taken.
func (b *background) save(request saveRequest) {
	select {
	case <-b.saves:
	default:
	}
	b.saves <- request
}

// writeTextfileIfDue does nothing for an empty path.
func (b *background) writeTextfileIfDue(path string, now time.Time) {
	if path != "" && now.Sub(b.lastTextfile) >= textfilePause && len(b.textfiles) == 0 {
		b.lastTextfile = now
		b.textfiles <- path
	}
}
