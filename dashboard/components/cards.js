// The cards of cards.py: HTML, and a plot with its title, legend, zoom and downloads.
const EXPORTS = {
  csv: "The data",
  png: "An image for slides, 1920 × 1080",
  svg: "A vector image for slides",
  pdf: "A vector image for papers and slides",
}
const MATH = [{left: "$$", right: "$$", display: true}, {left: "$", right: "$", display: false}]
const SYMBOLS = {circle: "●", square: "■", triangle: "▲", inverted_triangle: "▼", diamond: "◆"}
const ZOOM_PAUSE_MS = 150 // a pinch changes the zoom many times
const darkTheme = matchMedia("(prefers-color-scheme: dark)")
const themed = (colour) => (darkTheme.matches && ON_DARK[colour]) || colour

function buildTextCard(part, connection) {
  const node = div("text-card")
  node.onclick = ({target}) => {
    const action = target.closest("[data-action]")?.dataset.action
    if (action) connection.send({part, action})
  }
  const update = (values, changed) => {
    node.classList.toggle("stale", values.problem !== "")
    node.classList.toggle("outdated", values.outdated)
    if (!changed.html) return
    node.innerHTML = values.html
    if (values.math) window.renderMathInElement?.(node, {delimiters: MATH})
  }
  return {node, update}
}

// A ring on the point that a click would load, and its details, which Python sends when asked.
function buildTooltip(canvas, ask) {
  const [tip, ring] = ["tooltip", "ring"].map((className) => element("div", {className, hidden: true}))
  let [meant, pointer] = [null, null]
  const place = () => {
    const x = canvas.offsetLeft + pointer.sx
    const left = x + 16 + tip.offsetWidth < canvas.offsetLeft + canvas.offsetWidth ? x + 16 : x - 16 - tip.offsetWidth
    const top = Math.min(pointer.sy - tip.offsetHeight / 2, canvas.offsetHeight - tip.offsetHeight)
    Object.assign(tip.style, {left: `${Math.max(left, 0)}px`, top: `${Math.max(top, 0)}px`})
  }
  function point(found, pixel) {
    const key = found && String([found.edition, found.index])
    pointer = pixel
    if (key !== meant) {
      tip.hidden = true // it must never describe the point before
      if (found) ask([found.edition, found.index])
    }
    meant = key
    ring.hidden = !found?.at.every(Number.isFinite)
    if (!ring.hidden) Object.assign(ring.style, {left: `${canvas.offsetLeft + found.at[0]}px`, top: `${found.at[1]}px`})
    if (!tip.hidden) place()
  }
  function fill(key, rows) {
    if (String(key) !== meant || !rows.length) return
    tip.replaceChildren(...rows.flatMap(([label, value]) =>
      [element("span", {innerHTML: label}), element("b", {textContent: value})]))
    tip.hidden = false
    place()
  }
  return {nodes: [ring, tip], point, fill}
}

// A longer legend or a new note moves a plot. In the middle of a drag, the box would then zoom to
// another range than the one that it was drawn around. So the page waits for the button's release.
function pauseWhilePressed(canvas, connection) {
  canvas.addEventListener("pointerdown", ({button, pointerType}) => {
    if (button !== 0 || pointerType === "touch") return // a finger draws no box
    const [resume, listening] = [connection.pause(), new AbortController()]
    const check = ({buttons}) => {
      if (buttons & 1) return
      listening.abort()
      setTimeout(resume) // once Bokeh has read the box
    }
    // A move counts too, since a release can be lost, as under a context menu.
    for (const type of ["pointerup", "pointercancel", "pointermove"])
      addEventListener(type, check, {capture: true, signal: listening.signal})
  }, {capture: true})
}

function buildPlotCard(part, connection) {
  const [title, hint] = [element("h2"), element("p", {className: "hint"})]
  const [legend, xLabel, yLabel, problem] = ["legend", "x-label", "y-label", "problem"].map((name) => div(name))
  const canvas = div("plot", div("waiting", "Computing…"))
  const reset = element("button", {className: "reset-zoom", textContent: "Reset zoom", hidden: true})
  const note = div("count")
  const tooltip = buildTooltip(canvas, (details) => connection.ask({part, details}))
  const plot = new LivePlot(canvas, part, {
    zoomed: () => sendZoom(ZOOM_PAUSE_MS),
    clicked: (click) => connection.send({part, click}),
    pointed: tooltip.point,
  })
  pauseWhilePressed(canvas, connection)

  // The zoom is part of Python's state. Until Python has heard of a new one, the screen's holds.
  let [zoomTimer, zoomsUnanswered] = [null, 0]
  const showZoom = () => {
    if (!zoomTimer && !zoomsUnanswered) plot.setZoom(latest.zoom)
    reset.hidden = !plot.wanted.some(Boolean)
  }
  function sendZoom(delay) {
    clearTimeout(zoomTimer)
    zoomTimer = setTimeout(() => {
      zoomTimer = null
      zoomsUnanswered++
      connection.send({part, zoom: plot.wanted}, () => { zoomsUnanswered--; showZoom() })
    }, delay)
    showZoom()
  }
  reset.onclick = () => {
    plot.setZoom([null, null])
    sendZoom(0)
  }
  const exports = Object.entries(EXPORTS).map(([format, title]) => element("button", {
    textContent: format.toUpperCase(),
    title,
    onclick: () => connection.send({part, export: format, zoom: plot.zoom}),
  }))
  const node = element(
    "section", {className: "figure", "data-plot": part, plot},
    element("header", {}, title, element("div", {className: "exports", tabIndex: 0, title: "Download"}, ...exports)),
    hint,
    note,
    div("drawing", div("frame", yLabel, canvas, xLabel, reset, problem, ...tooltip.nodes), legend),
  )

  const written = new Map() // writing the same HTML again would cost a new layout
  const write = (target, html) => {
    if (written.get(target) !== html) target.innerHTML = html
    written.set(target, html)
  }
  let latest
  const update = (values, changed) => {
    latest = values
    write(hint, values.hint)
    write(problem, element("i", {textContent: values.problem}).innerHTML)
    node.classList.toggle("stale", values.problem !== "")
    for (const button of exports) button.disabled = values.problem !== "" || !values.axes
    if (!values.axes) return showZoom()
    write(title, values.title)
    write(note, element("i", {textContent: values.note}).innerHTML)
    write(xLabel, values.axes[0].label)
    write(yLabel, `<span>${values.axes[1].label}</span>`)
    legend.classList.toggle("of-map", Boolean(values.image)) // whose colours are the same in both themes
    write(legend, values.legend.map(([name, colour, shape]) => {
      const look = shape in SYMBOLS ? "symbol" : `key-${shape}`
      return `<span><i class="${look}" style="color:${values.image ? colour : themed(colour)}">${SYMBOLS[shape] ?? ""}</i>${name}</span>`
    }).join(""))
    plot.show(values, changed)
    if ("zoom" in changed) showZoom()
  }
  const redraw = () => {
    plot.style = null
    if (latest) update(latest, {})
  }
  const resizes = new ResizeObserver(redraw) // the type grows with the plot
  resizes.observe(canvas)
  darkTheme.addEventListener("change", redraw)
  const remove = () => {
    resizes.disconnect()
    darkTheme.removeEventListener("change", redraw)
    plot.remove()
  }
  return {node, update, remove, showDetails: tooltip.fill}
}
