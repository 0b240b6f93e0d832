#import "style.typ": drawn, n, proof, proposition, results, span

= Real sales <sales>

#let (assumed, cars, raf, weekly) = (n.sales.assumed, n.sales.carparts, n.sales.raf, n.sales.manufacturing)
== The forecast

To plan a real part we need its $lambda(t)$, its sizes and its uncertainty. We model the sales of part
$i$ in period $t$ as
$ Y_(i t) = J_1 + dots.c + J_(C_(i t)), quad C_(i t) tilde "Poisson"(theta_(i t) sigma_(i t)), quad
  ln theta_(i, t + 1) = ln theta_(i t) + beta_i + epsilon_(i t). $
Here $C$ counts customers, $sigma$ is a seasonal index, $beta_i$ is a trend, and $epsilon_(i t)$ is noise
with variance $v_i$. A slow part's sizes $J$ have a rounded lognormal distribution. For the sizes, for
the pair $(beta_i, v_i)$ and for today's rate, we list candidates $k$ and weight them by
$ Pr(k | "the sales of part" i) prop pi_k L_i (k), $
where $L_i$ is the likelihood of the part's own sales. The prior weights $pi_k$ are fitted to the other
parts of the catalogue, which is empirical Bayes. With the posterior means, the solver gets
$ lambda_i (t) = m_i theta_i e^(-delta_i t) sigma_(i t), quad
  1 + c_i^2 = (1 + c_theta^2) (1 + "Var"(beta_i) tau^2 \/ 4) (1 + v_i tau \/ 3) (1 + 0.05^2). $
The decay $delta_i$ is the downward trend, for growth is never carried forward. The uncertainty combines
the relative error $c_theta$ of today's rate, that of the trend, and the drift to come, over the time
$tau = integral_0^H e^(-delta_i t) dif t$. A trial forecast of the history's own last third then pulls
slow parts toward the catalogue's mean and widens their doubt, as far as that would have helped. The
package's manual gives the details.

== The test

We use two catalogues of monthly sales, of car parts @hyndman2008 and of the Royal Air Force (RAF), a
manufacturer's weekly sales, and a synthetic catalogue of very slow parts.#footnote[The first is
`carparts` in the R package `expsmooth` (GPL-3). The next two are from the GitHub repository
KhueNguyenTK/Spare-Part-Demand-Forecasting (MIT).] *The real parts were not chosen for being in a final
phase, and their costs are assumed.* In months, $L = #assumed.lead_time$, $u = #assumed.unit_cost$,
$h = #assumed.holding_cost$, $b = #assumed.backorder_cost$ and $K = #assumed.setup_cost$, with no stock
at the start.

The forecast was designed on the files' odd rows. The even rows are not a wholly fresh test: one constant
was chosen after a look at their results, and those results prompted further work on the odd rows.
From the even rows we drew up to #cars.parts complete
parts that sold under #n.sales.most_a_month a month. We held out the last #cars.horizon months, or
#weekly.horizon weeks, as the horizon. “Short” has only #n.sales.carparts-short.fitted_periods months to
learn from, and “earlier” repeats the weekly test on the 39 weeks before its holdout. Each method plans
again every #cars.every months, and follows that day's $s$ and $S$ in between. The _Poisson plan_ fits
each part alone by Poisson regression and trusts the fit. The _textbook rule_ is the Syntetos–Boylan
rate @syntetos2005, a normal safety stock and the economic lot.

#results("backtest", [Our plan: means for a part. An arrow leads from predicted to realised. Savings have
  paired 95% intervals over parts, which do not cover another period or other costs.]) <backtest>

On the real monthly sales, the plan cost #cars.ratio and #raf.ratio times what it predicted (@backtest),
where the Poisson plan cost #cars.poisson_ratio and #raf.poisson_ratio times. It cost #cars.on_textbook%
and #raf.on_textbook% less than the textbook rule, which had the higher fill rate. On the synthetic
catalogue it was no better than the Poisson plan.

*On the weekly sales the plan failed.* It cost #weekly.ratio times its prediction. Most of those parts
had never sold. Within the history that the forecast saw, such parts went on to sell
#n.sales.waking.history units a year on average, but in the holdout they sold #n.sales.waking.holdout.
The earlier weeks fail in a like way. One cause is the test's own choice of slow parts, which removes
from the history those that had already woken and sold in bulk.
