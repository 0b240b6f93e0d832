#import "style.typ": drawn, n, proof, proposition, results, span

= How far heuristics are from the optimum <gaps>

#let (wide, t) = (n.gaps.wide, n.tuning)
A policy's _gap_ is its expected cost above the optimum's, in percent. We measure it on three sets of
the basic problem. The _cases_ are the #n.gaps.thesis_cases of the 2013 study's Table 4-1, with constant
and falling rates. The _scenarios_ are the #n.reproduction.scenarios of its Table 3-2, with a constant
rate. The _wide_ set is #n.gaps.random_cases synthetic problems with five shapes of rate, an expected
demand from #span(wide.demand), $L$ up to $#wide.lead_share H$, $K$ up to $#wide.setup u$, $b \/ h$ from
#span(wide.service), and $h H \/ u$ from #span(wide.holding).

== The two heuristics of the 2013 study

Both use a reorder level $r(t)$. It is the least stock that gives a service level of $b \/ (b + h)$
against a lead-time demand of mean
$ [N(t + L) - N(t)] dot [1 - (t / (H - L))^a]. $ <adjusted>
The service level is either the chance of no shortage (Type 1) or the fill rate (Type 2). The second
factor lowers $r$ toward the end, at a pace set by the _adjustment_ $a$. The study tunes $a$ by
simulation, and then fits a _power law_ in $H$ to the tuned values.

_Heuristic 1_ acts when the position falls below $r(t)$. It solves the lot-sizing problem for the rest
of the horizon as if demand were certain, and orders the first lot. When one lot is enough, it places
a last order and never orders again. _Heuristic 2_ acts at reviews. From a few candidates, it takes
the period with the least expected cost per unit of time, and orders up to a quantile of that period's
demand.

The study's prose and its results do not describe the same procedures, so we keep two _readings_ of
each heuristic. The _text_ reading follows the prose. The _tables_ reading comes nearest to its
published costs: Heuristic 1 always plans two lots or more and has no last order, and Heuristic 2
orders at every review (@reproduction). Unless we say otherwise, we follow the study's chapter 4 in
using Type 2 and the power law. Its chapter 3 uses Type 1, and raises $r$ by an _offset_ of one unit.

#results("gaps", [Exact gaps. The rule of thumb is that of @rule, and the last-time buy is the best
  single order.]) <gap-table>

*The claim of 2%.* The study concludes that its heuristics are “at most around 2%” from optimal. Its
benchmark was the policy of Teunter and Klein Haneveld @teunter1998, which is optimal only for a
constant rate and $K = 0$, and its $a$ was tuned. On the #t.free_cases such cases the claim holds:
tuned Heuristic 1 never exceeds #t.free_tuned_worst%. On the #t.other_cases such scenarios, the verdict
depends on how one reads the study's reorder level (@claim). The settings of its chapters 3 and 4 both
average about 4%. With Type 2 and the tables reading, the mean gap is
#t.others_tuned_mean% and the worst is #t.others_tuned_worst%. With Type 1 and no offset, which neither chapter uses, the mean is
#t.type_1_text% in the text reading and #t.type_1_tables% in the tables reading.

#results("claim", [Heuristic 1 with its best $a$, on the #t.other_cases scenarios with $K = 0$.]) <claim>

The claim does not carry over to all the problems for which the heuristics were made (@gap-table,
@distribution). On average, the text reading of Heuristic 1 is the best of the four. But Heuristic 2
is not always behind. In the tables readings, it beats Heuristic 1 in #n.gaps.h2_wins of the
#n.gaps.dear_cases cases with $K = 10$, which bears out one of the study's conclusions.

#drawn([The share of problems on which a policy's gap is at most a given size: the cases, and the wide
  set.], "gaps") <distribution>

*Where the heuristics lose.* In its text reading Heuristic 1 holds and buys too much (@parts), for its
last order must cover all later risk, and it still leaves customers waiting when that order runs out.
In its tables reading it loses on setups: always planning at least two lots, it splits what is
left, time after time. Heuristic 2 loses mostly on holding and backorders.

#results("parts", [Mean excess over the optimum by part of the cost, on the cases.]) <parts>

== The study's open questions

The study ends by asking for a better choice of $a$, for an $a$ that changes over the horizon, and for
better periods in Heuristic 2. For each, we found the best settings on separate synthetic problems,
regressed their logarithms on factors that have no unit of time, and judged the resulting formula on
the three sets (@open). The changing $a$ takes one value in the first three quarters of the time and
another in the last. The fitted periods are 1, 2 and 4 times a fitted share of the horizon.

#results("open-questions", [Answers to the open questions, on problems that played no part in fitting
  them. Here the wide set is its first 300 problems.]) <open>

A refitted $a$ is much safer than the power law, but it is no better than using no adjustment at all.
A changing $a$ does worse than the refitted one on all three sets. Even the best $a$ for each single problem leaves Heuristic 1 at
#t.cases_best_a% on the cases, against #t.cases_no_a% with none, because $a$ moves the reorder level
and not the lots. Fitted periods help Heuristic 2 on two sets and hurt it on the third.

== A published baseline

A common practice for changing demand is to use, at each time, the optimal stationary $(s, S)$ levels
for the current rate @federgruen1992, with $S$ cut to the demand that remains. On the three sets, this
_stationary_ policy averages #n.gaps.stationary_best_set% to #n.gaps.stationary_worst_set%, which beats
both heuristics (@baselines). The last four rows add lumps, doubt, periodic review, and a supplier who
leaves. None of these rules plans for such things, and all of them lose heavily on some problems.

#results("baselines", [Gaps on the package's test beds. The last four have 40 synthetic problems
  each.]) <baselines>
