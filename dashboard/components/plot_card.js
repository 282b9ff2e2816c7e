const FORMATS = {csv: "The data as CSV", png: "An image for slides, 1920 × 1080", svg: "A vector image for slides"}

export function render({model}) {
  const part = (className, ...children) => element("div", {className}, ...children)
  const title = element("h2")
  const [legend, xLabel, yLabel, problem] = ["legend", "x", "y", "problem"].map((name) => part(name))
  const downloads = Object.entries(FORMATS).map(([format, hint]) =>
    element("button", {textContent: format.toUpperCase(), title: hint, onclick: () => model.send_msg(format)}))
  const [plot, controls] = [model.get_child("plot"), model.get_child("controls")]
  const unzoom = element("button", {className: "unzoom", textContent: "Zoom out", hidden: true})
  const card = element(
    "section", {className: `card ${model.size}`, "data-plot": model.key},
    element("header", {}, title, part("downloads", ...downloads)),
    element("p", {className: "hint", innerHTML: model.hint}),
    part("body", yLabel, part("plot", plot ?? part("waiting", "Computing…")), xLabel, unzoom, problem),
    legend,
    controls ?? "",
  )

  const shown = new Map()
  const write = (node, html) => {
    if (shown.get(node) !== html) node.innerHTML = html
    shown.set(node, html)
  }
  follow(model, "frame", () => {
    const frame = {title: "", x: "", y: "", legend: [], ...model.frame}
    write(title, frame.title)
    write(xLabel, frame.x)
    write(yLabel, `<span>${frame.y}</span>`)
    write(legend, frame.legend.map(([name, colour, shape]) =>
      `<span><i class="${shape}" style="color:${colour}"></i>${name}</span>`).join(""))
  })
  follow(model, "problem", () => {
    card.classList.toggle("stale", model.problem !== "")
    problem.textContent = model.problem
    for (const button of downloads) button.disabled = model.problem !== "" || !plot
  })

  if (plot) {
    const ranges = [model.data.plot.x_range, model.data.plot.y_range]
    const isHome = ({start, end}, i) => start === model.frame.limits[i][0] && end === model.frame.limits[i][1]
    const check = () => requestAnimationFrame(() => { unzoom.hidden = ranges.every(isHome) })
    for (const range of ranges) range.change.connect(check)
    unzoom.onclick = () => model.frame.limits.forEach(([start, end], i) => ranges[i].setv({start, end}))
  }

  // Python computes only the plots that can be seen.
  const observer = new IntersectionObserver((entries) => {
    if (card.isConnected) model.on_screen = entries.at(-1).isIntersecting
  })
  observer.observe(card.querySelector(".plot"))
  model.off("msg:custom", save) // `render` runs again whenever the plot is replaced
  model.on("msg:custom", save)
  model.on("remove", () => observer.disconnect())
  return card
}
