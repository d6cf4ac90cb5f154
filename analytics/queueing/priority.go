package queueing

import (
	"errors"
	"math"
)

// A Class is one Poisson stream of customers at a queue with priorities.
type Class struct {
	ArrivalRate float64
	ServiceMean float64
	ServiceCV   float64 // the standard deviation of service over its mean
}

// A workload adds up classes.
type workload struct {
	rate, offered float64
	residual      float64 // the mean work left in service, were there one server
}

func (w *workload) add(c Class) {
	w.rate += c.ArrivalRate
	w.offered += c.ArrivalRate * c.ServiceMean
	w.residual += c.ArrivalRate * c.ServiceMean * c.ServiceMean * (1 + c.ServiceCV*c.ServiceCV) / 2
}

// pWait is Erlang's chance of waiting. The load must be below 1.
func (w *workload) pWait(servers int) float64 {
	m, _ := Queue{ArrivalRate: w.offered, ServiceMean: 1, Servers: servers}.MMm()
	return m.PWait
}

func totalWorkload(servers int, classes []Class) (total workload, err error) {
	if len(classes) == 0 {
		return total, errors.New("a queue with priorities needs a class")
	}
	for _, c := range classes {
		if err := c.queue(servers).check(c.ServiceCV); err != nil {
			return total, err
		}
		total.add(c)
	}
	if total.offered >= float64(servers) || math.IsInf(total.residual, 1) {
		return total, ErrOverloaded
	}
	return total, nil
}

func (c Class) queue(servers int) Queue {
	return Queue{ArrivalRate: c.ArrivalRate, ServiceMean: c.ServiceMean, Servers: servers}
}

// measures are set from the wait, so that a class that hardly ever comes has one too.
func (c Class) measures(servers int, wait, pWait float64) Measures {
	m := c.queue(servers).measures(wait*c.ArrivalRate, pWait, 1)
	m.Wait, m.Response = wait, wait+c.ServiceMean
	return m
}

// Cobham gives the measures of each class, the most urgent first, when a free server takes the most
// urgent customer and nobody is interrupted (Cobham, 1954). It is exact for one server, and for several
// if all service is exponential with one mean. Otherwise it scales the waits as AllenCunneen does.
func Cobham(servers int, classes []Class) ([]Measures, error) {
	total, err := totalWorkload(servers, classes)
	if err != nil {
		return nil, err
	}
	m, pWait := float64(servers), total.pWait(servers)
	untilFree := 0.0
	if total.offered > 0 {
		untilFree = pWait * total.residual / total.offered / m
	}
	var measures []Measures
	var urgent workload
	for _, c := range classes {
		before := urgent.offered / m
		urgent.add(c)
		measures = append(measures, c.measures(servers, untilFree/(1-before)/(1-urgent.offered/m), pWait))
	}
	return measures, nil
}

// CobhamPreemptive is Cobham when a more urgent customer interrupts the least urgent, who later resumes
// with its work kept. A pause counts as waiting. It is exact where Cobham is. For several servers it scales
// the line of one fast server by Erlang's chance of waiting, after Bondi and Buzen (1984).
func CobhamPreemptive(servers int, classes []Class) ([]Measures, error) {
	if _, err := totalWorkload(servers, classes); err != nil {
		return nil, err
	}
	m := float64(servers)
	var measures []Measures
	var urgent workload
	var fastLine, line float64 // of the classes so far, which never meet the later ones
	for _, c := range classes {
		before := urgent.offered / m
		urgent.add(c)
		load, pWait := urgent.offered/m, urgent.pWait(servers)
		if load == 0 {
			measures = append(measures, c.measures(servers, 0, 0))
			continue
		}
		fastWait := (urgent.residual/m/m/(1-load) + c.ServiceMean/m*before) / (1 - before)
		fastLine += c.ArrivalRate * fastWait
		wait := fastWait * pWait / load
		if servers > 1 && c.ArrivalRate > 0 {
			wait = max(fastLine*pWait/load-line, 0) / c.ArrivalRate
		}
		line += c.ArrivalRate * wait
		measures = append(measures, c.measures(servers, wait, pWait))
	}
	return measures, nil
}
