#import "style.typ": drawn, n, proof, proposition, results, span

= What each option is worth <worth>

#let o = n.options
@decisions shows what the optimum looks like once the firm has options.

#drawn([The optimal decisions on the running example, if the supplier takes no order after time 4. The
  fallback costs 8, the switch costs $10 e^(-t \/ 4)$, and early disposal is allowed.], "decisions") <decisions>

We take #o.problems synthetic problems in which the supplier leaves in the first half of the horizon.
Each has an expected demand from 10 to 60 units, and a fallback that costs 1.5 to 6 times as much as
buying a unit and holding it throughout. We change one thing at a time, and solve again (@options). We
do so once with a known level of demand, and once with an uncertainty of #o.doubt.

Periodic review allows #o.reviews reviews over the horizon. The minimum order and the pack are each a
quarter of the expected demand. Repair serves #o.repaired% of customers, at half the price of a new
unit. The switch starts at the fallback's price, and falls by a factor of $e^2$ over the horizon.

#results("options", [The change in the optimal cost, over #o.problems problems. A negative change is a
  saving.]) <options>

*The rules for ordering cost little on average.* With a known level, periodic review adds #o.periodic_review.known%
on average, packs add #o.packs.known%, and a minimum order adds #o.minimum_order.known%. On single problems periodic review costs much more. Packs cost
more than a minimum of the same size, probably because they also constrain the last order, which is the large one.

*The supplier's departure costs a great deal.* If the supplier stayed to the end, so that customers waited and no fallback was needed, the cost would be
#o.the_supplier_stays.known% lower, or #o.the_supplier_stays.doubt% with an uncertain level. Whether a
fallback is better than making customers wait for the settlement depends on their prices, and the sign
goes both ways in our set.

*On average, the options save about as much.* The switch saves #o.switch.known% and repair saves #o.repair.known%.
Early disposal saves only #o.early_disposal.known% when the level is known, but
#o.early_disposal.doubt% when it is not, because a large surplus is then more likely. The three
together save #o.the_last_three_together.known%, which is less than the sum of their savings, since
they guard against the same risks. These sizes depend on the prices that we chose.
