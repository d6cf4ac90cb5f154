package lifecycle

import (
	"cmp"
	"math"
	"slices"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/internal/ledger"
	"github.com/plansim/plansim/processes/maintenance"
)

// The desk is the support: it takes the tickets, borrows developers for them, and pays its bills.
type desk struct {
	life     *Run
	support  *Support
	network  *maintenance.Run
	process  engine.Handle
	horizon  float64 // on the simulation's clock
	isClosed bool

	discoveries   random.Stream
	hidden        []hiddenFault // the soonest first
	nextDiscovery engine.Timer
	onDiscovery   func() // discover, bound once

	serving []int // the developers at each stage and pool
	// afterReleases says that no release pays for the developers, so the desk pays for the hours that they serve.
	afterReleases  bool
	developerWages ledger.Account

	wages, tickets         ledger.Ledger
	staffCost, ticketHours float64 // that have been paid for
	departed, arrived      int
	response               float64
}

// A hiddenFault has shipped, and is not a ticket yet.
type hiddenFault struct {
	discovery float64
	ticket    int
}

type givenTeams []int

func (t givenTeams) Teams() []int { return t }

func openDesk(life *Run, source random.Source) (*desk, error) {
	params, support := life.params, life.params.Support
	books := ledger.Ledger{Start: life.start, DayLength: params.HoursPerDay, DiscountRate: params.Business.DiscountRate}
	d := &desk{
		life: life, support: support, horizon: books.Time(params.Business.Horizon),
		discoveries: *source.Stream("discovery"), serving: make([]int, len(support.wages)),
		afterReleases: life.policy.Plan().Promise() == nil, wages: books, tickets: books, response: math.NaN(),
	}
	d.onDiscovery = d.discover
	staffing := life.policy.Staffing()
	if staffing == nil {
		staffing = givenTeams(support.Teams())
	}
	var err error
	d.network, err = maintenance.Start(life.sim, source, support.onPayroll, staffing, maintenance.Options{
		Context: life.options.Context, OnServing: d.borrow, OnDeparture: func(maintenance.Departure) { d.departed++ },
	})
	if err != nil {
		return nil, err
	}
	d.process = life.sim.Spawn("support", d.run)
	return d, nil
}

// run pays the bills on each of the business's pay days, and closes at the horizon.
func (d *desk) run(p *engine.Process) {
	p.SetPriority(ledger.PayPriority + 2) // after a release that ships at the same instant
	for _, day := range d.life.params.Business.PayDays {
		p.SleepUntil(d.wages.Time(day))
		d.pay(day)
	}
	p.SleepUntil(d.horizon)
	d.arrived, d.response = d.departed+d.network.InSystem(), d.network.Outcome().Response
	d.isClosed = true
	d.network.Close()
}

func (d *desk) pay(day int) {
	soFar := d.network.Outcome()
	ticketHours := soFar.InSystem * soFar.FinishTime
	wages := soFar.StaffCost - d.staffCost + d.developerWages.Settle(day)
	tickets := (ticketHours - d.ticketHours) / d.life.params.HoursPerDay * d.support.TicketCost
	d.staffCost, d.ticketHours = soFar.StaffCost, ticketHours
	d.wages.Spend(wages, day)
	d.tickets.Spend(tickets, day)
	d.life.logPayment("support's wages", wages)
	d.life.logPayment("open tickets", tickets)
}

// expect has each fault of a shipment come back as a ticket, when somebody discovers it. The nth
// fault of a release is the same ticket under every policy.
func (d *desk) expect(shipment Shipment) {
	now, draws := d.life.sim.Now(), d.discoveries.Fork(shipment.Release)
	d.hidden = slices.Grow(d.hidden, shipment.Escaped)
	for fault := range shipment.Escaped {
		discovery := now + d.support.DiscoveryTime*draws.Exp()
		if discovery <= d.horizon {
			d.hidden = append(d.hidden, hiddenFault{discovery, (shipment.Release+1)*MaxFaults + fault})
		}
	}
	slices.SortFunc(d.hidden, func(a, b hiddenFault) int {
		if a.discovery == b.discovery {
			return a.ticket - b.ticket
		}
		return cmp.Compare(a.discovery, b.discovery)
	})
	d.awaitDiscovery()
	if shipment.Release == len(d.life.params.Business.ReleaseDays)-1 {
		d.afterReleases = true
		d.accrueWages()
	}
}

// awaitDiscovery keeps only the next discovery among the simulation's events, which is faster than all.
func (d *desk) awaitDiscovery() {
	d.nextDiscovery.Cancel()
	if len(d.hidden) > 0 {
		d.nextDiscovery = d.life.sim.At(d.hidden[0].discovery, d.onDiscovery)
	}
}

func (d *desk) discover() {
	ticket := maintenance.Request{ID: d.hidden[0].ticket}
	d.hidden = d.hidden[1:]
	if err := d.network.Submit(ticket); err != nil {
		d.life.sim.Fail(err)
	}
	d.awaitDiscovery()
}

// borrow is told of each change in the people who serve at a stage or pool.
func (d *desk) borrow(group, people int) {
	if !d.support.isBorrowed(group) || d.isClosed {
		return
	}
	d.life.developers.lend(float64(people - d.serving[group]))
	d.serving[group] = people
	d.life.logLending()
	if d.afterReleases {
		d.accrueWages()
	}
}

// accrueWages sets what the developers who serve cost from now on.
func (d *desk) accrueWages() {
	perHour := 0.0
	for group, people := range d.serving {
		perHour += float64(people) * d.support.wages[group]
	}
	d.developerWages.SetRate(d.wages.Day(d.life.sim.Now()), perHour*d.life.params.HoursPerDay)
}
