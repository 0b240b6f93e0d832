#import "style.typ": cells, drawn, n, results, span

= A rule of thumb for a spreadsheet <rule>

This rule is for a planner who has a spreadsheet and no solver. It gives the levels for one time from
Poisson tail sums and lot-size formulas. It is not a way to save computing time: working it for every
time is no faster than the exact solver on problems of this size.

@levels shows where Heuristic 1 parts from the optimum. The optimal $s(t)$ is lower than a service level asks when lots are
large, because stock runs low only once a lot. The optimal $S(t)$ falls smoothly, and near the end it
covers less than a last order must, because another order is still possible. Heuristic 1’s lot jumps
each time that its plan loses an order.

#drawn([Each policy's $S(t)$ (solid) and $s(t)$ (dashed) on the running example, with the optimal
  levels in black.], "levels") <levels>

== The rule in full

The rule is for Poisson demand at a rate that never rises. It works one sheet for time $t$, with a row
for each position $y$, and needs no recursion over time, simulation or tuning. Let $t_d$ be $H - L$, or
the last order time if that is sooner, and $T = t_d + L$. Let $D(v)$ be the demand in $(t, v]$, and
$R = D(H)$. No demand comes after $H$, so $N(v) = N(H)$ there. Write $N^(-1)(x)$ for the time at which
$N$ reaches $x$, but 0 if $x <= 0$, and $T$ if $x >= N(T)$, even if demand stops sooner. Unless the
problem says otherwise, the price after time 0 is $u' = u$, and $d = 0$. Primes are not derivatives, and the letters $F$, $q$, $W$ and $rho$ have meanings
of their own in this appendix.

*Rows.* With $U(x) = floor(x + 9 sqrt(x) + 20)$, the integer $y$ runs up to $U(EE R)$, and down to minus
the lesser of $U(N(H))$ and $floor(20 + 3 sqrt(2 K lambda(0) \/ b))$. Costs leave out the price of units
that will be demanded anyway. @sheet defines the sheet.

#let formulas(..rows) = text(size: 9.5pt, table(
  columns: 2, align: left, stroke: none, inset: (x: 6pt, y: 4.4pt),
  table.hline(stroke: 0.8pt), ..rows, table.hline(stroke: 0.8pt),
))

#figure(caption: [The sheet for time $t$: its constants, then its columns.], formulas(
  [Cost of a unit left over], $o = u' + d$,
  [Lead-time demand, and its rate], [$delta = N(t + L) - N(t)$; #h(0.5em) $lambda_L = delta \/ L$, or $lambda(t)$ if $L = 0$; at least $10^(-12) \/ H$],
  [Demand after the last delivery], $e = N(H) - N(T)$,
  [Wait for the next demand], $w = integral_t^(H - L) exp(N(t) - N(v)) dif v$,
  [The same, without rare long waits], $w_1 = w \/ max(w lambda(t), 1)$,
  [When an order placed at need would help], $rho = min(t + 1.5 L + w_1, H)$,
  [Cost of holding for the last demand], $z = h [T - N^(-1)(N(T) - 1)]$,
  [Stationary cost rate @federgruen1992], [$g = min_(j >= 1) [K lambda_L + "the sum of the" j "smallest" G(t, y)] \/ j$],
  [Worth of seeing more demand], $g' = 1/3 lambda(t) sqrt(K z \/ max(EE R, 1))$,
  table.hline(stroke: 0.4pt),
  [Cost rate], [$G(t, y)$, from @cost-rate],
  [Chance of running out], [$P(y) = Pr(R > y)$, which is 1 for $y < 0$],
  [Holding until $v$], $Q(y, v) = h integral_(t + L)^v EE (y - D(xi))^+ dif xi$,
  [Backlog until $v$], $B(y, v) = b integral_(t + L)^v EE (D(xi) - y)^+ dif xi$,
  [Cost of owning $y$], $O(y) = Q(y, H) + o EE (y - R)^+$,
  [Cost of never ordering again], $A(y) = O(y) + B(y, H) + K P(y)$,
)) <sheet>

*Step 1: the base level* $y_0$ is the last unit that pays for itself alone. Write
$Delta f(y) = f(y + 1) - f(y)$, and let
$ overline(G)(y) = w_1 [G(t + w_1 \/ 2, y) + G(t + 3 w_1 \/ 2, y)] \/ 2 + (w - w_1) G(t + w, y) $
be the cost around the next demand, each $G$ with the lead-time demand of its own time. Then $y_0$ is
the least $y >= 0$ at which any of these fails:
$ Delta G(t, y) < 0, quad Delta overline(G)(y) < -o exp(N(t) - N(H - L)), quad Delta [O(y) + B(y, rho)] < 0. $
If $K = 0$, then $S = y_0$ and $s = y_0 - 1$, and the sheet is done.

*Step 2: $S$* is the $y >= y_0$ with the least $C(y) = min(A(y), F(y))$, the lowest on a tie. Here
$F = O + F_1 + dots.c + F_5$ is the cost if later orders follow (@later). They keep a safety stock
$k = 0.4 (y_0 - delta)^+$, so the next one comes with chance $P'(y) = P(y - k)$, interpolated linearly
between integers. Economic lots grow as $sqrt(lambda)$, so later orders fall evenly on the clock
$integral sqrt(lambda)$. Nothing is rounded.

#figure(caption: [The cost of later orders. Every line depends on $y$.], formulas(
  [Demand that the lot covers, and until when], [$X = N(t) + max(y - k, delta)$; #h(0.5em) $tau = N^(-1)(X)$],
  [Clock left; stock × time of a single lot], [$M = integral_tau^T sqrt(lambda(v)) dif v$; #h(0.5em) $I = integral_tau^T [N(T) - N(v)] dif v$],
  [Later orders, and their lot], [$nu = max(M sqrt(h \/ (2 K)), 1)$; #h(0.5em) $q = (N(T) - X)^+ \/ nu$],
  [Lead-time demand at the next order], [$delta' = N(t' + L) - N(t')$, with $t' = min(N^(-1)(X - delta), t_d)$],
  [Safety stock left over], [$k' = (k sqrt(min(delta' \/ delta, 1)) - e)^+$, or 0 if $delta = 0$],
  table.hline(stroke: 0.4pt),
  [The next order], $F_1 = P'(y) (K + k' o) + P(y) k' z$,
  [Further setups, and cycle stock], $F_2 = (nu - 1) K + h [M^2 \/ 2 - (M^2 \/ 2 - I) \/ nu] \/ nu$,
  [Safety stock], $F_3 = M [g \/ sqrt(lambda_L) - sqrt(2 K h)]$,
  [The last lot's miss], $F_4 = 1/3 sqrt([q + delta P(y)] K [o + max(h (T - tau) \/ nu, z)])$,
  [The demand $e$, carried or ordered apart], $F_5 = min(h e (T - tau) \/ nu, (K - F_4)^+)$,
)) <later>

*Step 3: $s$* is the highest $y < y_0$ at which ordering beats both waiting for one more demand and
never ordering again:
$ [G(t, y) - g - g'] w_1 > K [1 - P'(y)] quad "and" quad A(y) > K + C(S). $ <due>
Order up to $S$ whenever the position is $s$ or less; if no row passes, order nothing. We cut $[0, t_d]$
into $max(128, 4 sqrt(N(H)))$ equal periods, that number rounded. Where the rate is held in pieces, we
also cut at each joint and $L$ before it. The sheet for a period's middle
holds throughout that period.

*A last order time,* if $0 < t_d < H - L$. For any column $f$, let
$cal(K) f(y) = min(f(y), K + min_(y' >= y) f(y'))$ be its cost with the option of one order. Let $A_d$ be
$A$ on the sheet for $t_d$, with rows as far down as needed. At $t_d$ itself, order up to the lowest
$y >= 0$ that minimises $A_d$, from any lower position at which $A_d$ is more than $K$ above that
minimum. On earlier sheets, a lot that waits for that order costs
$ W(y) = Q(y, T) + B(y, T) + EE [cal(K) A_d (y - D(t_d))]. $
In Step 2, where $X <= N(T)$, replace $F$ by $min(F + min_y A_d (y), W)$. Where $X > N(T)$, replace it by $W$, with
$B(y, T)$ lowered to $K Pr(D(T) > y) + B(y, rho)$ if that is less.

*The first instalment* uses the sheet for $t = 0$, with $C = infinity$ below $y_0$. If $K = 0$, compute
$C$ all the same, with $F_2 = F_4 = F_5 = 0$ and so no $nu$, and raise each $C(y)$ to at least
$C(y_0) + w sum_(j = y_0)^y [G(0, j) - G(0, y_0)]$. Let $Z(y) = min(A(y), cal(K) C(y)) + (u - u') y$; if
$t_d = 0$, take $A$ for that minimum. If $u' != u$ or $t_d = 0$, the order at time 0 itself is chosen
from $Z$ as the last order is from $A_d$, and $Z$ is then replaced by $cal(K) Z$.
The first instalment is chosen in the same way, at the starting stock, from
$Z(y) + integral_0^L EE[h (y - D(v))^+ + b (D(v) - y)^+] dif v$.

== A worked sheet

#let sheet = n.worked
#show math.equation.where(block: false): box
Take the running example at $t = #sheet.t$. The rows run from $-#sheet.deepest$ to #sheet.highest. Then
$o = #sheet.o$, $delta = #sheet.delta$, $EE R = #sheet.expected$, $e = 0$, $w = #sheet.w$,
$w_1 = #sheet.w1$, $rho = #sheet.rho$, $z = #sheet.z$, $g = #sheet.g$ and $g' = #sheet.g1$. Step 1 gives
$y_0 = #sheet.base$, so $k = #sheet.k$. In @worked, $C$ is least at $S = #sheet.S$, and the highest row below $y_0$
that passes @due is $s = #sheet.s$. The optimal levels are $s = #sheet.optimal_s$ and $S = #sheet.optimal_S$. The rule's first
instalment is #sheet.first units. These values come from a short program that follows this section and
is tested against the package's levels. The package also has a workbook with live formulas for one
time's sheet, without a last order time.

#figure(
  caption: [Rows of the running example's sheet at $t = #sheet.t$. In the lower part, $C = F$.],
  kind: table,
  stack(spacing: 0.8em, cells("worked-tails"), cells("worked-lots", gap: 4.5pt)),
) <worked>

== Its gaps

#let (moderate, corner) = (n.rule.moderate, n.rule.corner)
@rule-table adds four synthetic sets to those of @gaps. _Moderate_ has an expected demand from
#span(moderate.demand), $L$ up to $#moderate.lead_share H$ and $K$ up to $#moderate.setup u$. _Stress_
adds to such problems one of five things: a last order time, a later price, disposal or salvage, a
starting stock, or demand that stops dead, which is the hardest and averages #n.rule.stops_dead_mean%.
_Combined_ draws the first four together over the wide ranges. _Corner_ is aimed at the rule's known
weak spot: an expected demand from #span(corner.demand), $L$ up to $#corner.lead_share H$ and $b \/ h$
from #span(corner.service).

#results("rule", [The rule of thumb on every set. Only the last played no part in its design.]) <rule-table>

The constants 0.4, 1.5 and $1\/3$ were chosen on other synthetic problems. But the first six sets
influenced which terms the rule has, so their figures may flatter it. No worst gap here is a bound.
