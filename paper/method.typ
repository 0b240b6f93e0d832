#import "style.typ": drawn, n, proof, proposition, results, span

= The exact solution <method>

#let example = n.method.example
== The optimality equation

The state has two parts. The _position_ $x$ is the stock on hand and on order, less the backlog. The
_count_ $n$ is the number of customers so far. Because the Gamma level is conjugate to the Poisson
count, $n$ says all that can be known of $Theta$ @scarf1959. With $kappa = 1 \/ c^2$, the next customer
comes at the rate
$ mu(t, n) = lambda(t) / m dot (kappa + n) / (kappa + N(t) \/ m). $
If $c = 0$, this is $lambda(t) \/ m$ and the count can be dropped.

Let $D$ be the demand in $(t, t + L]$. Nothing ordered after $t$ can arrive by $t + L$, so we charge
at $t$ the cost rate that the position causes at $t + L$,
$ G(t, x, n) = EE[h (x - D)^+ + b (D - x)^+]. $ <cost-rate>
The number of customers in that interval is negative binomial, and Panjer's recursion @panjer1981
turns it into the distribution of $D$. Let $V(t, x, n)$ be the least expected cost to go, and write
$ cal(A) V = (partial V) / (partial t) + mu(t, n) [EE V(t, x - J, n + 1) - V(t, x, n)] $
for the rate at which it is expected to change if the firm does nothing. Neither waiting nor ordering
can cost less than $V$, so
$ cal(A) V + G >= 0, $ <waiting>
$ V(t, x, n) <= K + u(t) (y - x) + V(t, y, n) quad "for every position" y "that an allowed order reaches." $ <ordering>
In every state, one of these holds with equality. At $T = H - L$, after any order, $V$ is the expected
cost of the settlement and of disposal.

With a fallback, the state from $F$ on is the stock itself, the cost rate is $h x$ plus the expected
cost of shortages, and a customer leaves the stock at $(x - J)^+$. Disposal and the switch each add one
inequality like @ordering. Repair gives $J$ the value 0 with chance $q$, and adds its own cost rate.

#proposition(1)[Let $lambda$ be bounded. Let $V$ satisfy @waiting for almost every $t$, @ordering, and
the condition at $T$. Let it be absolutely continuous in $t$, and let it and its derivative grow at most
linearly in $x$ and $n$. Take any policy that uses only the past, and whose expected numbers of orders and
of units ordered are finite. Then $V(0, x, 0)$ is at most its expected cost from position $x$. Such a
policy is optimal if it waits only where @waiting is an equality, and orders only where @ordering is one.]

#proof[Follow $V$ along the state $Z_t$ under the policy. It changes with time, at each customer, and
at each order. Customers come at the rate $mu$, so the changes of the first two kinds, less
$integral cal(A) V dif t$, form a martingale; the conditions on growth make it integrable. Hence
$ EE V(T, Z_T) - V(0, Z_0) = EE integral_0^T cal(A) V dif t + EE sum_"orders" [V(t, y, n) - V(t, x, n)]. $
By @waiting the integrand is at least $-G$, and by @ordering each term of the sum is at least minus
the order's cost. So $V(0, Z_0)$ is at most the expected sum of $integral G dif t$, the orders' costs
and the cost at $T$, which is the policy's cost. If the policy meets each inequality with equality,
so does this bound.]

The cost here leaves out holding and backlog before time $L$. Those depend only on the starting stock,
and enter the choice of the first instalment, which is one more minimisation at time $-L$.

The proof extends to the other fields. $V$ may jump at finitely many fixed times, such as the reviews and
the last order time. There it must be at most the cost of each allowed action, waiting included, plus its
value just after. Disposal and the switch are further jumps of the state, with their own costs. With a
fallback, let $W$ be the cost to go from $F$. Just after the last order time,
$ V(x, n) = EE[p(F) (D - x)^+ + W(F, (x - D)^+, n + n')], $
where $n'$ counts the customers in the lead time. Apply the argument to $W$ on $[F, H]$, and then to $V$.

== When the optimum is an $(s, S)$ policy

An $(s, S)$ policy orders up to $S$ whenever the position is $s$ or less. Here both levels may depend
on $t$ and $n$, and $s = -infinity$ means no order.

#proposition(2)[Suppose that there is no minimum order, no pack and no fallback, and that a unit's
salvage value is below every price. If orders are allowed at finitely many times, an $(s, S)$
policy is optimal.]

#proof[We follow Scarf @scarf1960, and show that $V$ is $K$-convex in $x$ for each $t$ and $n$. The
cost at $H$ is $K$ if there is a backlog, which is $K$-convex, plus a convex cost of units. Between two
order times, $V$ is the expectation of a convex integral of $G$, plus that of the later $V$ at a
shifted position and a later count. Neither the shift nor the count depends on $x$, because unmet
demand waits and is seen. Such a mixture of $K$-convex functions is $K$-convex. At an order time,
Scarf's lemma says that the best order has the $(s, S)$ form and that $K$-convexity is kept.]

Continuous review is a limit of this case. Take ever finer grids that contain the last order time. If the
price is continuous in time, then delaying each order of a policy to the next grid point raises its cost
by at most an amount that vanishes with the step. So the grids' costs to go converge to $V$, and a limit
of $K$-convex functions is $K$-convex. The positions at which an order attains equality in @ordering are
then again all those up to some $s$. That $(s, S)$ policy is optimal if $V$ is as smooth as Proposition 1
asks, which we assume and do not prove.

#let (orders, costs) = (n.counterexample.orders, n.counterexample.costs)
*A counterexample.* A minimum order is enough to break the form. Let $L = 0$, let there be one chance to order, at
time 0, and let the total demand $D$ be Poisson with mean 1. A unit costs 1, the fallback costs 10,
nothing else costs anything, and the minimum order is 3. From stock $x$, an order of $z$ units costs
$z + 10 EE (D - x - z)^+$. With no stock, the best order is #orders.at(0) and costs #costs.at(0). With
one unit it is again #orders.at(1) and costs #costs.at(1), against $10 \/ e = 3.68$ for no order. So the
optimum orders up to 3 from one position and up to 4 from the next, and no single $S$ describes it.
Without the minimum, ordering up to 2 would be optimal. Our solver therefore assumes no form.

== Computation

We step @waiting backward in time by an implicit method of fourth order, which is stable however fast
customers come, and apply every allowed action at each step. Each count needs only the next higher
one, so we take the counts from the highest down. The time steps are halved until two grids agree, and
the range of positions widens until it is seen not to bind. Very rare counts get the decisions of the
highest count kept.

To find the cost of any policy, we carry the distribution of the state forward through its decisions.
The cost that we report for the optimum is that of the policy found, evaluated in this way, so the
true optimum is no higher. Its estimated relative error is at most #n.method.gap_tolerance% in
@gap-table, and at most 0.1% elsewhere.

The running example costs #n.method.optimum, or #n.method.learning_optimum with geometric sizes of mean
$m = #example.demand_size$ and $c = #example.demand_uncertainty$. The usual alternative to our method
allows orders only at grid times (@convergence). With #n.method.grid_steps steps it is still
#n.method.grid_error% too high, whereas ours is off by #n.method.solver_error% after
#n.method.solver_steps. @timings gives running times beside general-purpose Python packages. The
solvers of QuantEcon and stockpyl work in discrete time, so the first three rows give them 400 periods.

#drawn(
  [Left: error against time steps on the running example, relative to the solver at its finest
    tolerance. Right: its optimal levels at two times, with $m = #example.demand_size$ and
    $c = #example.demand_uncertainty$.],
  "convergence", "learning",
) <convergence>

#results("timings", [Processor time on one core of a virtual AMD EPYC machine, after compilation. Errors
  are relative to our solver at a tolerance of $10^(-6)$. SimPy's time is scaled up from fewer runs.]) <timings>

== Checks

@checks lists second opinions. A linear program solves the decision process on a coarse time grid,
without assuming the $(s, S)$ form. Its optimum must equal that of backward induction on the same
grid, and finer grids, extrapolated, must approach our optimum. A mixed-integer program checks the lot
sizes of Heuristic 1 (@gaps), and an event simulation checks the optimal policy's cost. Only the last
row shares a recursion with the solver. The package's tests apply the same checks to the options, and
add closed forms and two published stationary optima of the kind of @federgruen1992.

#results("checks", [Checks on the running example, and on it with $m = #example.demand_size$ and
  $c = #example.demand_uncertainty$. The second row counts stages, with learning for each $n$. Each check has its own tolerance.]) <checks>
