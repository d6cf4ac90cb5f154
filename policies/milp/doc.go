// Package milp plans releases as Opti-Soft+ does: it finds the features of each release and
// the services of each period that give the highest net present value (NPV).
//
// [Optimal] and [Replan] solve the problem, with a solver of our own or an outside one. [Greedy],
// [Given] and [AsIs] are there to compare them with. The Plan of each solution is a [Plan], which
// one plain evaluator prices whoever made it.
package milp
