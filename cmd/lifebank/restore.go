package main

import (
	"fmt"

	"github.com/lifebank/lifebank/daemon"
)

type restoreCommand struct {
	stateFlags `embed:""`
	pathFlags  `embed:""`
	// A bad configuration must not stand in the way, so none is read.
	Shared ratingFlags `embed:"" hidden:""`
}

func (c *restoreCommand) Run() error {
	done, err := daemon.Restore(c.stateDir(), c.paths())
	for _, line := range done {
		fmt.Println(line)
	}
	if err == nil && done == nil {
		fmt.Printf("No cap of ours is noted in %s.\n", c.stateDir())
	}
	return err
}
