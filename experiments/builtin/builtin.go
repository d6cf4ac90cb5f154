// Package builtin registers the models that ship with plansim. Import it for that effect,
// or to give one of them another policy with [experiments.AddPolicy].
package builtin
