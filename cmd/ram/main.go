// Command ram finds the frequencies in a file of samples, or the directions of
// sources at an array. Run "ram help", or see docs/reference/command.md.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// grace is how long an interrupted run may take to remove its temporary files.
// It is used up only by a write that blocks.
const grace = time.Second

func main() {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan int, 1)
	go func() { done <- run(ctx, os.Args[1:], newConsole(os.Stdin, os.Stdout, os.Stderr)) }()

	var received os.Signal
	select {
	case status := <-done:
		os.Exit(status)
	case received = <-signals:
	}
	cancel()
	select {
	case <-done:
	case <-signals:
	case <-time.After(grace):
	}
	if received == syscall.SIGTERM {
		os.Exit(exitTerminated)
	}
	os.Exit(exitInterrupted)
}
