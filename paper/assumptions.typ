#import "style.typ": drawn, n, proof, proposition, results, span

= What the Poisson assumption costs <assumptions>

#let cost = n.assumptions
The heuristics, the rule of thumb and the Poisson optimum plan for single units at a known rate. We now let each meet lumpy and uncertain
demand, and measure it against the optimum for that demand. There are only #cost.bases base problems: the
running example, the same at a tenth of its demand, and three more of the cases. So
@assumption-table is an illustration, not a survey.

#results("assumptions", gap: 4pt, [Mean gaps of policies that plan for Poisson demand, and the Poisson
  optimum's worst. Sizes are geometric. Columns give their mean $m$ and, below it, the uncertainty $c$.]) <assumption-table>

Slight doubt is cheap: at $c = 0.25$, without lumps, the Poisson optimum loses #cost.slight_doubt%. At $c = 1$ it loses
#cost.doubt%, with lumps of mean 4 and no doubt it loses #cost.lumps%, and with both #cost.both%, or #cost.worst% on
the worst problem. The rule of thumb loses about the same, so under such demand its own gap hardly
counts. Heuristic 1 in its text reading does far worse where $K > 0$, because it stops ordering. A forecast that is
simply wrong hurts it too: if demand on the cases is twice what was planned for, the optimal plan
averages #cost.optimal_doubled% above that of a planner who knew, and that heuristic #cost.h1_text_doubled%.

How much of this is the value of learning? The best policy that we found among those that do not count
customers loses #cost.uncounted_slight% at $c = 0.25$ and #cost.uncounted% at $c = 1$ (this paragraph
averages over the sizes). Those are upper bounds on that value, since a better such policy may exist. In the other
direction, a planner who was told $Theta$ would save #cost.informed% on the learning optimum at $c = 1$.
Doubt also raises the worth of the right to reorder: the best single buy is #cost.single_buy_known% above
the optimum at $c = 0$, and #cost.single_buy% at $c = 1$.
