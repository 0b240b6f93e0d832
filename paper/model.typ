#import "style.typ": drawn, n, proof, proposition, results, span

= The model <model>

#let example = n.method.example
*The basic problem* is that of the 2013 study. Single units are demanded as a Poisson process of rate
$lambda(t)$ on $[0, H]$, with integral $N(t)$. An order costs $K$ plus $u$ a unit, and arrives $L$
later. An opening order, called the _first instalment_, may be placed at $-L$, to arrive at time 0.
Others may be placed at any time from $0$ to $H - L$. Stock costs $h$ and backlog costs $b$, per unit
per unit of time. A backlog at $H$ is filled at once by one more order, the _settlement_. Each unit
left at $H$ costs $d$ to dispose of, which is 0 unless we say otherwise. The aim is the least expected
total cost. The package can also discount costs; we leave that out here.

Our running example has $lambda(t) = #eval(example.demand.replace("*", " "), mode: "math")$,
$H = #example.horizon$, $L = #example.lead_time$, $h = #example.holding_cost$,
$b = #example.backorder_cost$, $K = #example.setup_cost$ and $u = #example.unit_cost$.

*Lumps and doubt.* Real demand seldom comes in single units at a known rate. In general, each customer
takes an independent number $J$ of units, with mean $m$. Customers come at the rate
$Theta lambda(t) \/ m$. The _level_ $Theta$ is drawn once and never seen, so it must be learnt from
sales. It has a Gamma distribution with mean 1 and coefficient of variation $c$, which we call the
_uncertainty_. With $m = 1$ and $c = 0$ we are back at Poisson demand.

*The supplier's terms.* The supplier may take no order after a _last order time_. It may demand a
minimum order, sell only whole packs, or change its price over time. Under _periodic review_, the firm
may act only at regular times.

*After the supplier.* So far, a customer who finds no stock waits, if need be until the settlement. If
the supplier has left, such a wait may be unacceptable. The firm may have a _fallback_, such as a broker, at a price
$p(t)$ a unit. Then, from the time $F$ of the last possible delivery, nobody waits: the backlog at $F$
and each later shortage go to the fallback, and there is no settlement. It may also have three
options.

- _Early disposal._ From $F$ on, it may give up any units, at $d$ each, to save holding them.
- _A switch._ From $F$ on, it may dispose of all its stock and serve every later customer in another
  way, such as with a successor product, at a price that may fall over time.
- _Repair._ Each customer is served by repair with chance $q$, at $rho$ a unit, and then takes no
  stock. Repair is always used when it is possible, until a switch.
