// The page, and the only ways in which results enter the text.

#let summary = json("/out/summary.json")
#let n = summary.numbers
#let span(pair) = [#pair.at(0) to #pair.at(1)]

#let article(body) = {
  set page(paper: "a4", margin: (x: 2.3cm, y: 2.4cm), numbering: "1")
  set text(size: 10.5pt)
  set par(justify: true)
  set heading(numbering: "1.1")
  set math.equation(numbering: "(1)")
  show heading: set block(above: 1.4em, below: 0.8em)
  show figure: set block(above: 1.3em, below: 1.3em)
  show figure.caption: set text(size: 9pt)
  // Letters, because the thesis's tables, which the paper often cites, have numbers.
  show figure.where(kind: table): set figure(numbering: "A")
  show figure.where(kind: table): set figure.caption(position: top)
  body
}

// The paper's names for what the results call otherwise
#let names = (
  "3-1, of 5": [Variations], "3-2, of 20": [Scenarios],
  "No a": [No $a$], "Best a": [Best $a$],
  y: $y$, G: $G$, P: $P$, P1: $P'$, O: $O$, A: $A$, C: $C$, M: $M$, I: $I$, n: $nu$, q: $q$,
  tau: $tau$, k1: $k'$, F1: $F_1$, F2: $F_2$, F3: $F_3$, F4: $F_4$, F5: $F_5$,
  waiting: $(G - g - g') w_1$, saved: $K (1 - P')$,
)
#let named(cell) = names.at(cell, default: cell)

#let cells(name, gap: 6pt) = {
  let (header, ..rows) = summary.tables.at(name)
  // Headers such as "Set: Mean" share a first line.
  let parts = header.map(cell => cell.split(": "))
  let groups = parts.filter(cell => cell.len() > 1).map(cell => cell.first())
  let spanned(group) = table.cell(
    colspan: groups.filter(g => g == group).len(), align: center, named(group),
  )
  let blanks = ([],) * (header.len() - groups.len())
  let upper = if groups.len() > 0 { blanks + groups.dedup().map(spanned) } else { () }
  let body = rows.map(((label, ..values)) => (named(label), ..values)).flatten()
  text(size: 9pt, table(
    columns: header.len(),
    align: (x, _) => if x == 0 { left } else { right },
    stroke: none,
    inset: (x: gap, y: 2.6pt),
    table.hline(stroke: 0.8pt),
    ..upper,
    ..parts.map(cell => named(cell.last())),
    table.hline(stroke: 0.4pt),
    ..body,
    table.hline(stroke: 0.8pt),
  ))
}

#let results(name, caption, ..options) = figure(caption: caption, cells(name, ..options))

#let drawn(caption, ..names) = figure(caption: caption, placement: auto, grid(
  columns: names.pos().map(_ => 1fr),
  gutter: 1em,
  ..names.pos().map(name => image("/out/figures/" + name + ".pdf")),
))

#let proposition(number, body) = block(above: 1em, below: 0.8em)[*Proposition #number.* #emph(body)]
#let proof(body) = [_Proof._ #body #h(1fr) $square$]
