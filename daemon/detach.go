package daemon

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"
)

// A file on a stalled mount blocks its reader in the kernel, where nothing can
// interrupt it. So the configuration is read, and the last save is made, on a goroutine
// of its own, which the loop and the stop can give up waiting for.

// errNoAnswer is the error of a call that was given up on.
var errNoAnswer = errors.New("the disk does not answer")

// detach starts a call. The channel gives a function that returns its result, or
// repeats its panic, so that the caller's deferred calls still lift the caps.
func detach[T any](call func() T) <-chan func() T {
	done := make(chan func() T, 1)
	go func() {
		defer func() {
			if fault := recover(); fault != nil {
				text := fmt.Sprintf("%v\n\n%s", fault, debug.Stack())
				done <- func() T { panic(text) }
			}
		}()
		result := call()
		done <- func() T { return result }
	}()
	return done
}

// await runs a call, and gives up on it when ctx ends.
func await(ctx context.Context, call func() error) error {
	select {
	case result := <-detach(call):
		return result()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// awaitFor is [await] with a limit of time.
func awaitFor(ctx context.Context, limit time.Duration, call func() error) error {
	ctx, cancel := context.WithTimeoutCause(ctx, limit, errNoAnswer)
	defer cancel()
	return await(ctx, call)
}

// waitBriefly waits a second at most for work that the account does not depend on, even if ctx has ended.
func waitBriefly(ctx context.Context, wait func()) {
	_ = awaitFor(context.WithoutCancel(ctx), time.Second, func() error { wait(); return nil }) // going on is all that can be done
}
