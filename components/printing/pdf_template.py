"""The Typst program that sets every PDF.

It reads one JSON array, of the settings and then the elements, and only prints their strings: it
evaluates nothing, imports no package and opens no file. It is kept in a module so that the cache's
hash of the code covers it.
"""

TEMPLATE = """
#let (doc, ..elements) = json(bytes(sys.inputs.document))
#let paper = doc.page

#set document(title: doc.title, author: doc.author, description: doc.description, date: none)
// Every line is 1.3 ems high in any font, which is what the page breaks were planned with.
#set text(font: doc.fonts, lang: "en", region: "US", top-edge: 1em, bottom-edge: -0.3em)
#set text(ligatures: false, overhang: false)
#set par(leading: 0pt, spacing: 0pt)
#set block(spacing: 0pt)
#set page(
  width: paper.width * 1pt,
  height: paper.height * 1pt,
  margin: (x: paper.side_margin * 1pt, y: paper.end_margin * 1pt),
  footer: if paper.footer != none {
    set text(paper.footer.size * 1pt, rgb(paper.footer.color))
    [#paper.footer.text #h(1fr) Page #context counter(page).display()]
  },
)

#let words(runs) = for run in runs {
  if run.url == none { run.text } else { link(run.url, run.text) }
}

#let styled(element, body) = {
  let weight = if element.bold { "bold" } else { "regular" }
  set text(element.size * 1pt, rgb(element.color), weight: weight)
  body
}

#let set-title(element) = {
  show title: it => styled(element, it.body)
  title(words(element.runs))
}

#let set-heading(element) = {
  show heading: it => styled(element, it.body)
  heading(
    level: element.level,
    outlined: element.in_contents,
    bookmarked: element.bookmarked,
    words(element.runs),
  )
}

#let set-paragraph(element) = styled(
  element,
  par(hanging-indent: element.hanging * 1pt, words(element.runs)),
)

#let set-list(element) = styled(element, list(
  marker: element.bullet,
  body-indent: element.hanging * 1pt - 0.35em,
  spacing: element.spacing * 1pt,
  ..element.items.map(words),
))

#let set-contents(element) = {
  show outline.entry: it => block(
    width: 100%,
    height: element.pitch * 1pt,
    inset: (top: 1.5pt),
    stroke: (bottom: 0.5pt + rgb(element.rule)),
    link(it.element.location(), [#it.body() #h(1fr) #it.page()]),
  )
  styled(element, outline(title: none))
}

// A drawing has a clear border, so that marks on its edge are not cut off.
#let set-picture(element) = pad(-element.at("border", default: 0) * 1pt, image(
  bytes(element.svg),
  format: "svg",
  alt: element.alt,
  width: element.width * 1pt,
  height: element.height * 1pt,
))

#let set-cell(cell) = {
  if type(cell) == str { return cell }
  let body = if cell.bold { strong(cell.text) } else { cell.text }
  if cell.swatch != none {
    let square = box(width: 0.6em, height: 0.6em, fill: rgb(cell.swatch))
    body = pad(left: 1.15em, place(dx: -1.15em, dy: 0.35em, pdf.artifact(square)) + body)
  }
  if cell.shade == none { body } else { table.cell(fill: rgb(cell.shade), body) }
}

#let set-table(element) = {
  let sides = element.right_aligned.map(is-right => if is-right { right } else { left })
  let (across, down) = element.padding.map(length => length * 1pt)
  let (ink, rule) = (0.6pt + rgb(element.color), 0.5pt + rgb(element.rule))
  styled(element, table(
    columns: element.widths.map(width => width * 1pt),
    rows: element.heights.map(height => if height == none { auto } else { height * 1pt }),
    align: sides,
    inset: ((left: 0pt, right: across, y: down),) + ((x: across, y: down),) * (sides.len() - 1),
    stroke: (x: none, y: rule),
    table.header(
      ..element.header.zip(sides).map(((label, side)) => table.cell(
        align: side + bottom,
        stroke: (top: none, bottom: ink),
        strong(label),
      )),
    ),
    ..element.cells.map(set-cell),
  ))
}

#let setters = (
  title: set-title,
  heading: set-heading,
  paragraph: set-paragraph,
  list: set-list,
  contents: set-contents,
  picture: set-picture,
  table: set-table,
)

#for element in elements {
  if element.kind == "break" {
    pagebreak(weak: true)
  } else {
    block(
      width: 100%,
      above: element.above * 1pt,
      sticky: element.kind == "heading",
      setters.at(element.kind)(element),
    )
  }
}
"""
