// Sidebyside times plansim and SimPy in turn on the yardstick, checks that each gets the right
// mean, and prints the ratios. Each run is a process of its own, and all its CPU time counts.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"

	"github.com/plansim/plansim/bench/internal/mm1"
)

var styles = map[string]mm1.Style{
	"store": mm1.Store, "process-per-customer": mm1.ProcessPerCustomer, "callbacks": mm1.Callbacks,
	"lindley": mm1.Lindley,
}

func main() {
	if err := run(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "sidebyside:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	var r race
	flag.IntVar(&r.customers, "customers", 1_000_000, "customers in a run")
	flag.IntVar(&r.rounds, "rounds", 5, "rounds, of which the median counts")
	python := flag.String("python", "", "a Python that has SimPy; by default the first that is found")
	style := flag.String("style", "", "only run plansim in this style, and print the mean")
	seed := flag.Uint64("seed", 1, "the seed for -style")
	var peers []*entrant
	for _, simpyStyle := range []string{"store", "process-per-customer"} {
		flag.Func(simpyStyle, "add a peer in this style, as `NAME=PROGRAM`; the program prints its mean first",
			func(text string) error {
				name, program, ok := strings.Cut(text, "=")
				peers = append(peers, peer(name, program, simpyStyle))
				if !ok {
					return errors.New("write NAME=PROGRAM")
				}
				return nil
			})
	}
	flag.Parse()
	if r.customers < 1 || r.rounds < 1 {
		return errors.New("-customers and -rounds must be 1 or more")
	}
	if *style != "" {
		if styles[*style] == nil {
			return fmt.Errorf("there is no style %q", *style)
		}
		mean, err := styles[*style].Mean(ctx, *seed, r.customers)
		fmt.Println(mean)
		return err
	}

	dir, err := os.MkdirTemp("", "sidebyside")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	r.entrants, err = entrants(ctx, dir, *python, r.customers)
	if err != nil {
		return err
	}
	r.entrants = append(r.entrants, peers...)
	if err := r.run(ctx); err != nil {
		return err
	}
	return r.print(os.Stdout)
}
