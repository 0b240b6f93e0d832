#import "style.typ": article, n

#let title = [The final phase of a spare part, solved exactly]
#set document(title: title, date: none)
#show: article

#align(center)[
  #block(width: 100%, par(justify: false, text(size: 16pt, weight: "bold", title)))
  The fpopt project
]

#pad(x: 1.2cm, y: 0.4cm, text(size: 9.5pt)[
  *Abstract.* A spare part must be supplied until a known date, while its demand dies away and its
  supplier may leave. When should a firm order, and how much? We show that this problem can be solved
  exactly in continuous time, together with the options that firms have: another source, repair, early
  disposal, and a switch to a successor product. Demand may come in lumps, at a level that must be
  learnt. The optimum reveals three things. First, on our synthetic problems and at our prices, repair,
  disposal and a switch together save about a third of the cost. Second, a published heuristic that was
  reported to be within about 2% of the optimum is much further from it on broader sets of problems,
  where a simple stationary rule does better. Third, taking lumpy and uncertain demand for Poisson demand
  can cost more than choosing a poor rule does.
])

= Introduction

When a product goes out of production, its owners still need parts. The _final phase_ runs from then
to the end of the service obligation. Stock bought too freely is left over and worthless, and stock
bought too thinly leaves customers waiting. While the part can still be ordered, a firm decides again
and again when to order and how much. Once the supplier has gone, it decides how long to keep its
stock, and when to serve customers in some other way.

These decisions are usually studied one at a time, or by heuristics that are judged by simulation.
Without the optimum, nobody can say how good a heuristic is. Nor can anybody say what an option is
worth, because its apparent worth depends on the rule that uses it.

Our thesis is that the whole problem can be solved exactly, and fast enough to do so for thousands of
parts. By “exactly” we mean with no sampling, with no assumed form of policy, and to a small numerical
error that is estimated and reported. @model states the problem. @method gives the optimality
equation, proves that its solution bounds the cost of every policy, says when the optimal policy has
the familiar $(s, S)$ form, and describes the computation.

The rest of the paper uses the optimum. @worth measures what each option and each of the supplier's
terms is worth. @gaps measures how far some heuristics are from the optimum. Two of them come from a
master's thesis by Çay @cay2013, which posed the basic problem and which we call _the 2013 study_.
@assumptions prices the common assumption of Poisson demand at a known rate, and @sales tries the
method on real sales. The appendices reproduce the 2013 study's tables and give a rule for a
spreadsheet.

The open-source package fpopt computes every result, and a script in its folder `studies` makes each
table. Our tables have letters. A table with a number, such as Table 4-1, is one of the 2013 study's.

#include "model.typ"
#include "related.typ"
#include "method.typ"
#include "options.typ"
#include "gaps.typ"
#include "assumptions.typ"
#include "sales.typ"

= Conclusion

The final phase can be solved to a small numerical error, with a fixed cost, a lead time, lumps,
learning and the options of a firm whose supplier has left. On our test problems, repair, disposal and
a switch together saved #n.options.the_last_three_together.known% of the cost when the level of demand
was known, and more when it was not. Periodic review, minimum orders and packs each added much less on average.

Against the optimum, the better of the 2013 study's heuristics averages #n.gaps.h1_text_best_set% to
#n.gaps.h1_text_worst_set% more, depending on the set of problems. Simply using the stationary optimum
for the current rate does better. But each rule that we tested takes demand for Poisson, and under lumps
and doubt can lose more than these differences. On real monthly sales, a plan that allows for both cost
about what it predicted. On weekly sales it cost #n.sales.manufacturing.ratio times as much.

The model has one part at one location and a fixed lead time. Its unknown level of demand does not
drift, and it cannot lose sales while an order is on its way. The solver's error is an estimate, which
the checks support but do not prove. The worth of each option depends on prices that we chose. A test
with a firm's own costs, on parts that are truly in their final phase, remains to be done.

#{
  set text(size: 8pt)
  set par(spacing: 0.7em)
  bibliography("references.bib", title: [References], style: "ieee")
}

#counter(heading).update(0)
#set heading(numbering: "I.1", supplement: [Appendix])
#include "reproduction.typ"
#include "rule.typ"
