// The page, and the only ways in which results enter the text.

#let summary = json("/out/summary.json")
#let n = summary.numbers

#let article(body) = {
  set page(paper: "a4", margin: (x: 2.3cm, y: 2.4cm), numbering: "1")
  set text(size: 10.5pt)
  set par(justify: true)
  set heading(numbering: "1.1")
  set math.equation(numbering: "(1)")
  show math.equation.where(block: false): box
  show heading: set block(above: 1.4em, below: 0.8em)
  show figure: set block(above: 1.3em, below: 1.3em)
  show figure.caption: set text(size: 9.5pt)
  show figure.where(kind: table): set figure.caption(position: top)
  body
}

#let results(name, caption) = {
  let (header, ..rows) = summary.tables.at(name)
  // Headers such as "Set: Mean" share a first line.
  let parts = header.map(cell => cell.split(": "))
  let groups = parts.filter(cell => cell.len() > 1).map(cell => cell.first())
  let spanned(group) = table.cell(colspan: groups.filter(g => g == group).len(), align: center, group)
  let blanks = ([],) * (header.len() - groups.len())
  let upper = if groups.len() > 0 { blanks + groups.dedup().map(spanned) } else { () }
  figure(caption: caption, text(size: 9pt, table(
    columns: header.len(),
    align: (x, _) => if x == 0 { left } else { right },
    stroke: none,
    inset: (x: 6pt, y: 3pt),
    table.hline(stroke: 0.8pt),
    ..upper,
    ..parts.map(cell => cell.last()),
    table.hline(stroke: 0.4pt),
    ..rows.flatten(),
    table.hline(stroke: 0.8pt),
  )))
}

#let drawn(caption, ..names) = figure(caption: caption, grid(
  columns: names.pos().map(_ => 1fr),
  gutter: 1em,
  ..names.pos().map(name => image("/out/figures/" + name + ".pdf")),
))
