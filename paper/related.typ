= Related work <related>

A dagger (†) in the references marks a work that we know only at second hand: from its abstract,
from Çay's review @cay2013 or from another's citation.

*The final phase.* Much work sizes a single final order, and supplements it by disposal
@teunter1999, by repair @vankooten2009 @behfard2015, or by a switch to offering customers a new
product @pourakbar2012. Teunter and Klein Haneveld @teunter1998 allow later orders at a higher
price, and find the optimal, falling order-up-to levels for a constant Poisson rate and no setup
cost. Pinçe and Dekker @pince2011 adapt one-for-one ordering to a foreseen drop in the rate.
Inderfurth and Mukherjee @inderfurth2008 combine the final order with extra production and
remanufacturing in a stochastic dynamic program, and Inderfurth and Kleber @inderfurth2013 give
periodic order-up-to heuristics for them, with updated forecasts. Çay @cay2013 poses our basic problem,
with a setup cost, a lead time and a falling Poisson rate, and simulates two heuristics without an optimum to
compare them with. The nearest model that we know is Ozyoruk, Erkip and Ararat's @ozyoruk2022. As
Özyörük's thesis @ozyoruk2020 presents it, demand is nonhomogeneous Poisson, and a dynamic program
decides each period whether to order, to wait, or to give up stock for an outside source. That exit is
our switch; we review continuously, and combine it with the other options.

*Non-stationary $(s, S)$ policies.* Scarf @scarf1960 proved by $K$-convexity that $(s, S)$ policies
are optimal under periodic review. Stationary optima have efficient algorithms @zheng1991
@federgruen1992. For changing demand, Bollapragada and Morton @bollapragada1999 solve a stationary
stand-in each period, and Kilic and Tarim @kilic2020 approximate the cost function by convex
minimisation and shortest paths. Our rule of thumb has the same aim in continuous time. Çay's second
heuristic is a variant of Silver and Meal's @silver1973.

*Bayesian inventory control.* Learning demand while controlling stock goes back to Scarf @scarf1959;
see also Azoury @azoury1985. For style goods with a finite season and few chances to buy, Murray and
Silver @murray1966 carry both the stock and what is known of sales in a dynamic program's state, as
we do. Bayraktar and Ludkovski @bayraktar2010 compute optimal orders in continuous time when demand
follows a hidden Markov chain. Our case is simpler: one unknown level scales a known curve, so the
time and the count of customers carry all that has been learnt.

*Intermittent demand.* Croston @croston1972 smooths only in periods with demand, Syntetos and Boylan
@syntetos2005 correct his bias, and Teunter, Syntetos and Babai @teunter2011 allow for obsolescence.
Snyder, Ord and Beaumont @snyder2012 forecast whole count distributions, the negative binomial among
them. Our solver likewise needs a distribution, which Panjer's recursion @panjer1981 supplies. Our
car-part sales accompany Hyndman et al. @hyndman2008.

*What is new.* We claim neither the $(s, S)$ form, nor Bayesian learning, nor dynamic programming
for the final phase. We looked for, and did not find, a computed continuous-review optimum for a
final phase with a setup cost, a lead time and a time-varying rate, with or without lumps, a
learnt level and the options; nor exact optimality gaps for Çay's heuristics. The search was narrow: that thesis's
bibliography, and some twenty keyword queries of an incomplete collection of public web pages and
code, with no citation index and no full text but the thesis. It may well have missed earlier work.
