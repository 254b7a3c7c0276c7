package main

import (
	"errors"

	"github.com/lifebank/lifebank/cmd/lifebank/internal/hostview"
	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon"
)

type doctorCommand struct {
	ratingFlags `embed:""`
	pathFlags   `embed:""`
	jsonFlags   `embed:""`
	Shared      stateFlags `embed:"" hidden:""` // as in statusCommand
}

func (c *doctorCommand) Run() error {
	c.useSystemConfig(c.Rootfs)
	settings, err := configs.Load(c.Config, c.apply, "generic")
	if err != nil {
		return err
	}
	d, err := daemon.Diagnose(settings, c.paths())
	if err != nil {
		return err
	}
	if err := c.print(d, hostview.Doctor(d)); err != nil || d.Blind == "" {
		return err
	}
	return errors.New("this host cannot be observed")
}
