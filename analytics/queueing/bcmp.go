package queueing

import (
	"fmt"
	"math"
)

// A Service is how a station of a network serves its customers.
type Service int

// The services that give a network a product form.
const (
	// InTurn is in order of arrival, or in any other that is blind to the customers. Service must be
	// exponential, with one mean for all nodes of the station.
	InTurn Service = iota
	// Shared is processor sharing, with any distributions of service.
	Shared
	// Delay has a server for every customer, and any distributions of service.
	Delay
)

// A Station is some like servers with one line. A Delay needs no Servers.
type Station struct {
	Service Service
	Servers int
}

// A Node is one kind of visit to a station, such as that of one class, or one step that the station does.
type Node struct {
	Station     int     // its index
	External    float64 // the rate of Poisson arrivals from outside
	ServiceMean float64
	Next        []float64 // the share that goes on to each node; the rest leave
}

// BCMP gives the exact measures of each node of an open network (Baskett, Chandy, Muntz and Palacios,
// 1975). Times are those of one visit, and a node's utilisation is its part of the station's. By Little's
// law, a customer's time in the network is the sum of InSystem over the sum of External.
func BCMP(stations []Station, nodes []Node) ([]Measures, error) {
	external, routing := make([]float64, len(nodes)), make([][]float64, len(nodes))
	for i, node := range nodes {
		if node.Station < 0 || node.Station >= len(stations) {
			return nil, fmt.Errorf("node %d is at station %d, and there are %d", i, node.Station, len(stations))
		}
		external[i], routing[i] = node.External, node.Next
		if node.Next == nil {
			routing[i] = make([]float64, len(nodes))
		}
	}
	rates, err := Traffic(external, routing)
	if err != nil {
		return nil, err
	}
	measures := make([]Measures, len(nodes))
	for s, station := range stations {
		classes := map[int]Class{}
		var total workload
		for i, node := range nodes {
			if node.Station == s {
				classes[i] = Class{ArrivalRate: rates[i], ServiceMean: node.ServiceMean}
				total.add(classes[i])
			}
		}
		if err := station.solve(classes, total, measures); err != nil {
			return nil, fmt.Errorf("station %d: %w", s, err)
		}
	}
	return measures, nil
}

// solve fills in the measures of the station's nodes.
func (s Station) solve(nodes map[int]Class, total workload, measures []Measures) (err error) {
	// Each node has the share of the customers that it has of the load, so its wait is in proportion
	// to its service. That is the wait of a like queue whose service takes 1.
	var unit Measures
	if s.Service != Delay {
		unit, err = Queue{ArrivalRate: total.offered, ServiceMean: 1, Servers: s.Servers}.MMm()
		if err != nil {
			return err
		}
	}
	for i, c := range nodes {
		if err := c.queue(1).check(); err != nil {
			return err
		}
		unequal := math.Abs(c.ServiceMean*total.rate-total.offered) > 1e-9*total.offered
		if s.Service == InTurn && c.ArrivalRate > 0 && unequal {
			return fmt.Errorf("it serves in turn, so its nodes need one mean of service; they average %g",
				total.offered/total.rate)
		}
		measures[i] = c.measures(max(s.Servers, 1), unit.Wait*c.ServiceMean, unit.PWait)
		if s.Service == Delay {
			measures[i].Utilisation = 0
		}
	}
	return nil
}
