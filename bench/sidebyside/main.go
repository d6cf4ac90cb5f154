// Sidebyside times plansim and SimPy in turn on the yardsticks, checks that each gets the right
// mean, and prints the ratios. Each run is a process of its own, and all its CPU time counts.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
)

func main() {
	if err := run(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "sidebyside:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	var c comparison
	flag.IntVar(&c.customers, "customers", 1_000_000, "customers in a run")
	flag.IntVar(&c.rounds, "rounds", 5, "rounds, of which the median counts")
	python := flag.String("python", "", "a Python that has SimPy; by default the first that is found")
	style := flag.String("style", "", "only run plansim in this style, and print the mean")
	seed := flag.Uint64("seed", 1, "the seed for -style")
	var peers []*simulator
	for _, m := range models {
		const usage = "add a peer, as `NAME=PROGRAM`; the program serves a million and prints its mean first"
		flag.Func(m.name, usage, func(text string) error {
			name, program, ok := strings.Cut(text, "=")
			if !ok {
				return errors.New("write NAME=PROGRAM")
			}
			peers = append(peers, peer(name, program, m))
			return nil
		})
	}
	flag.Parse()
	if c.customers < 1 || c.rounds < 1 {
		return errors.New("-customers and -rounds must be 1 or more")
	}
	if *style != "" {
		if findStyle(*style) == nil {
			return fmt.Errorf("there is no style %q", *style)
		}
		mean, err := findStyle(*style).Mean(ctx, *seed, c.customers)
		fmt.Println(mean)
		return err
	}

	dir, err := os.MkdirTemp("", "sidebyside")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	c.simulators, err = simulators(ctx, dir, *python, c.customers, peers)
	if err != nil {
		return err
	}
	if err := c.run(ctx); err != nil {
		return err
	}
	return c.print(os.Stdout)
}
