#import "style.typ": drawn, n, proof, proposition, results, span

= Reproducing the 2013 study <reproduction>

#let again = n.reproduction
The study's costs are means of a small sample of paths, published with confidence intervals. We
say that a number _agrees_ if the exact one lies within that noise; two values of $a$ agree if their
costs do. We had the study's text but neither its program nor its figures, so each cause that we give
for a difference is an inference.

*Chapter 3 as written* is Heuristic 1 in the text reading, with Type 1 and an offset of one. Its Table
3-1 has variations on a problem with a constant rate and $K = 0$ (@three-one). The best $a$ agrees in
#again.a_agrees, the gap in #again.gap_agrees and the heuristic's cost in #again.cost_agrees. The
published costs of its benchmark, which it calls THM, lie #again.thm_least to #again.thm_most below the exact optima. The study
appears to have used the same 100 demand paths for every row. If those had less demand than average,
all its costs would be too low, as they are. Common paths would cancel much of that error in the gaps,
but the exact gaps are all larger than the published ones.

#results("table-3-1", [Chapter 3 as written, beside the study's Table 3-1. The exact gap is at the
  published $a$.]) <three-one>

Its Table 3-2 tunes $a$ on #again.scenarios scenarios and states no rate; we take the chapter's only
one. As written, $a$ agrees in #again.scenarios_agree. Ours is a median #again.a_ratio times the
published, with a rank correlation of #again.spearman, and the published value costs #again.a_extra%
more on average and #again.a_extra_worst% at most. Other readings rank better or fit more rows, but
none explains everything (@readings), and we chose ours from the text, not by its score. From the
published $a$, Table 3-4 follows to the last digit in #again.table_3_4_agrees rows, and the regression
of Table 3-3 to within #again.coefficient_difference in each coefficient, which the rounding of $h$ in
print could explain.

#results("readings", [How often $a$ agrees, in the variations of the study's Table 3-1 and the
  #again.scenarios scenarios of its Table 3-2. The first row is chapter 3 as written; rates 1 and 2 are
  fitted. The last four columns are for the scenarios: our $a$ over the published, their rank
  correlation, and the published value's extra cost.]) <readings>

*Chapter 4.* At a constant rate (Appendices 6 and 9) the tables reading agrees with
#again.free_agree costs where $K = 0$, but only #again.dear_agree where $K > 0$, which we cannot
explain. At a falling rate (Appendices 7 and 8) it agrees with #again.falling_agree. That becomes
#again.mixed_up_agree if the policy plans for the falling rate and then meets constant demand, so we
infer that the simulator drew constant demand in those runs. It would explain the study's conclusion
that falling demand is the more costly. The optimum says otherwise: at equal expected demand, it is
lower under the falling rate in #again.falling_cheaper cases.
