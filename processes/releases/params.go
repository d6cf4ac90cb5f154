// Package releases simulates the project of Boccanera and Brodsky's Opti-Soft+ (2022): a
// team delivers features release by release, and each lets the business switch to cheaper
// services. Sections such as A8 are those of the report's Appendix 1.
//
// Fill in [Params], call its Check, and pass it with a [Policy] to [Simulate], or to [Start] on a
// simulation that others share.
package releases

import (
	"github.com/plansim/plansim/internal/business"
	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/processes/input"
)

// Params describes a business process, a backlog and a team. Times are in days.
//
// A short comment on a field is its symbol in the paper. The defaults in the tags are those of an
// experiment file; a Go program must set such fields itself.
type Params struct {
	// TH
	Horizon      int     `key:"horizon" min:"1" max:"100000" unit:"days" doc:"how long costs are counted"`
	DiscountRate float64 `key:"discount_rate" min:"0" max:"1" unit:"per day" doc:"a payment on day d is divided by (1 + discount_rate)^d"`
	// RD
	ReleaseDays []int `key:"release_days" min:"1" max:"100000" unit:"days" doc:"the length of each release"`
	// LaborPayDay
	PayDays []int              `key:"pay_days" min:"1" doc:"the days on which the business pays what its services have cost"`
	Demand  map[string]float64 `key:"demand,optional" min:"0" max:"1e12" unit:"per day" doc:"the least amount of each flow named, be it an input or an output"`
	// DemandByPeriod takes the place of Demand for the flows that it names. See [Params.MeanDemand].
	DemandByPeriod map[string][]float64 `key:"demand_by_period,optional" min:"0" max:"1e12" unit:"per day" doc:"in place of demand, a flow's amount in each period; the last number lasts"`
	// Rate
	Roles map[string]float64 `key:"roles,optional" min:"0" max:"1e15" unit:"per day" doc:"the cost of one day's work in each role"`
	// ResCost
	Resources map[string]float64 `key:"resources,optional" min:"0" max:"1e15" doc:"the price of each, paid on the first day of the first release that needs it"`
	Root      string             `key:"root,optional" doc:"the service that is the whole business process"`
	Built     []string           `key:"built,optional" doc:"features that exist already, with their resources"`
	Features  []Feature          `key:"feature,optional" doc:"the backlog"`
	Groups    []Group            `key:"group,optional" doc:"features that have a value together"`
	// Check adds the rows of these two files to Features and Groups.
	Backlog       input.DataFile `key:"backlog,optional" doc:"more features: the columns name and size, and perhaps value, after and resources"`
	BacklogGroups input.DataFile `key:"backlog_groups,optional" doc:"more groups: the columns name, value and features"`
	Development   Development    `key:"development" doc:"the team and what software costs"`
	Services      []Service      `key:"service,optional" doc:"the tree of services"`

	SizeNoise         float64 `key:"size_noise" min:"0" max:"10" default:"0" unit:"cv" doc:"of each feature's true size"`
	ProductivityNoise float64 `key:"productivity_noise" min:"0" max:"10" default:"0" unit:"cv" doc:"of the team's productivity in each release"`
	DemandNoise       float64 `key:"demand_noise" min:"0" max:"10" default:"0" unit:"cv" doc:"of each demand in each period"`

	featureIndex, serviceIndex names.Index
	inTree                     []int // the root and all below it, each before its parts
	flows                      []flow
	demanded                   []string
	hasValues                  bool
}

// A Feature is a piece of software.
type Feature struct {
	Name string `key:"name"`
	// FS
	Size float64 `key:"size" min:"0" max:"1e12" unit:"points" doc:"the estimated effort"`
	// DG
	After []string `key:"after,optional" doc:"features that must be in the same release or an earlier one"`
	// FeatureRes
	Resources []string `key:"resources,optional" doc:"what must be bought before work on it starts"`
	Value     float64  `key:"value" min:"0" max:"1e15" default:"0" unit:"per day" doc:"what it earns once it is delivered"`
	// Row is where Check found it in a data file, and is otherwise empty.
	Row string

	after []int
}

// A Group is features that earn something once all are delivered, such as those that one customer asks for.
type Group struct {
	Name     string   `key:"name"`
	Features []string `key:"features" doc:"all that must be delivered"`
	Value    float64  `key:"value" min:"0" max:"1e15" unit:"per day" doc:"what they then earn, besides their own values"`
	// Row is where Check found it in a data file, and is otherwise empty.
	Row string

	features []int
}

// Development describes the team (A8).
type Development struct {
	// TS
	TeamSize []float64 `key:"team_size,single" min:"0" max:"1e6" unit:"people" doc:"one number, or one per release"`
	// DP
	Productivity []float64 `key:"productivity,single" min:"0" max:"1e9" unit:"points per day" doc:"of one developer; one number, or one per release"`
	// DC
	CostPerPoint float64 `key:"cost_per_point" min:"0" max:"1e15" doc:"paid for the full capacity, used or not"`
	// OC
	OperationsCost float64 `key:"operations_cost" min:"0" max:"1e15" default:"0" unit:"per point and day" doc:"paid on initial_size and the capacity of the releases so far"`
	// SS
	InitialSize float64 `key:"initial_size" min:"0" max:"1e12" default:"0" unit:"points" doc:"the size of the system before the first release"`
	// SWPayDay
	PayDays []int `key:"pay_days,optional" min:"1" doc:"the days on which software is paid for; by default those of the business"`
}

// A Service is all of some others (A4), one of some others (A5), or atomic (A6, A7).
type Service struct {
	Name  string   `key:"name"`
	AllOf []string `key:"all_of,optional" doc:"services that all run when this one does"`
	OneOf []string `key:"one_of,optional" doc:"services of which exactly one runs when this one does"`
	// RBF
	Requires []string `key:"requires,optional" doc:"features without which it cannot run"`
	// IOthruRatio
	OutputsPerInput map[string]map[string]float64 `key:"outputs_per_input,optional" min:"0" max:"1e9" doc:"for each input, how much of each output one unit gives"`
	// OIthruRatio
	InputsPerOutput map[string]map[string]float64 `key:"inputs_per_output,optional" min:"0" max:"1e9" doc:"for each output, how much of each input one unit takes"`
	// RoleTimePerIO
	Time map[string]map[string]float64 `key:"time,optional" min:"0" max:"1e9" unit:"days" doc:"for each role, its work on one unit of each flow"`
	// CostPerInput, CostPerOutput
	CostPerUnit map[string]float64 `key:"cost_per_unit,optional" min:"0" max:"1e15" doc:"what one unit of each flow costs besides labour"`
	// ServiceCostPerDay
	CostPerDay float64 `key:"cost_per_day" min:"0" max:"1e15" default:"0" doc:"the fixed cost while it runs"`

	parts, requires []int
	drivers         []business.Driver
	moves           []move
}

// FeatureIndex returns a feature's place in Features, or -1.
func (p *Params) FeatureIndex(name string) int { return p.featureIndex.Place(name) }

// ServiceIndex returns a service's place in Services, or -1.
func (p *Params) ServiceIndex(name string) int { return p.serviceIndex.Place(name) }

// Demanded lists the flows of Demand and DemandByPeriod in the order of their names.
func (p *Params) Demanded() []string { return p.demanded }

// MeanDemand is a flow's daily demand in a period, counted from 0, before noise.
func (p *Params) MeanDemand(flow string, period int) float64 {
	if amounts := p.DemandByPeriod[flow]; len(amounts) > 0 {
		return amounts[min(period, len(amounts)-1)]
	}
	return p.Demand[flow]
}

// velocity is the points a day that the team expects to finish in a release, counted from 0.
func (p *Params) velocity(release int) float64 {
	team, productivity := p.Development.TeamSize, p.Development.Productivity
	return team[min(release, len(team)-1)] * productivity[min(release, len(productivity)-1)]
}

// Capacity is the points that a release, counted from 0, is expected to hold (RC).
func (p *Params) Capacity(release int) float64 {
	return p.velocity(release) * float64(p.ReleaseDays[release])
}
