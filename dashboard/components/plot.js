// Draws a Chart with BokehJS, and then replaces only the layers that change. The models live in the
// browser alone, so the server has none to keep in step.
const REACH = 12 // pixels: how near the pointer must be to a point
const OPEN = "open_" // as in chart.py
const INK = "#16202E"
const LAYERS = ["image", "areas", "boxes", "points", "lines", "labels", "markers"]
const make = (type, properties = {}) => new (Bokeh.Models.get(type))(properties)
const column = (field) => ({field})

// The inverse of `_packed` in cards.py.
function unpack(base64, log = false) {
  const values = Float64Array.from(new Float32Array(bytesOf(base64).buffer))
  return log ? values.map(Math.exp) : values
}

// About six ticks on a log axis, however many decades it spans. Bokeh's own crowd on a short one.
function logTicks({start, end}) {
  const [low, high] = [Math.log10(start), Math.log10(end)]
  const span = high - low
  const ticks = []
  if (!(span > 0 && span < 1000)) return ticks
  if (span < 0.8) {
    const rough = (end - start) / 7
    const decade = 10 ** Math.floor(Math.log10(rough))
    const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough)
    for (let i = 0; i < 9; i++) ticks.push((Math.ceil(start / step) + i) * step)
  } else {
    const stride = Math.ceil(span / 7.5)
    const factors = span < 1.9 ? [1, 2, 5] : span < 2.9 ? [1, 3] : [1]
    for (let power = stride * Math.floor(low / stride); power <= high + 1e-9; power += stride)
      ticks.push(...factors.map((factor) => Number(`${factor}e${power}`)))
  }
  return ticks
}

// 0.01 and 500, but 10⁻⁵ and 3×10⁻²⁶.
function tickLabel(tick) {
  if (tick === 0 || (Math.abs(tick) >= 1e-3 && Math.abs(tick) < 9.9e4)) return String(Number(tick.toPrecision(6)))
  const [mantissa, exponent] = tick.toExponential(3).split("e")
  const raised = [...String(Number(exponent))].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻").join("")
  return `${Number(mantissa) === 1 ? "" : `${Number(mantissa)}×`}10${raised}`
}

const tickFormatter = () => make("CustomJSTickFormatter", {args: {tickLabel}, code: "return tickLabel(tick)"})

class LivePlot {
  zoom = [null, null] // the [start, end] of each axis that is zoomed on screen
  wanted = [null, null] // the same in Python's state, which may lie off the chart

  constructor(container, name, on) {
    Object.assign(this, {container, name, on})
  }

  show(chart, changed) {
    if (!this.container.isConnected) return
    const style = this.style ?? this.readStyle()
    Object.assign(this, {chart, axes: chart.axes})

    // Bokeh cannot swap a scale in place.
    const scales = chart.axes.map(({log, ticks}) => [log, ticks])
    const structure = JSON.stringify([style, scales, chart.image?.scale, Boolean(chart.points)])
    if (structure !== this.structure) {
      this.structure = structure
      this.build()
      changed = chart
    }
    for (const layer of LAYERS) if (layer in changed && chart[layer]) this.sources[layer].data = this.columns(layer)
    this.setRanges()
    if ("points" in changed) this.point(this.pointer)
  }

  // Takes the type and the colours from the style sheets. That costs a layout, so it is not done in
  // every frame.
  readStyle() {
    const css = getComputedStyle(this.container)
    const style = {size: parseFloat(css.fontSize), font: css.fontFamily}
    for (const name of ["muted", "faint", "grid", "nothing"]) style[name] = css.getPropertyValue(`--${name}`)
    return this.style = style
  }

  setRanges() {
    // A zoom that the chart has moved away from would show nothing.
    const shows = (ends, {low, high, log}) => ends[0] < high && ends[1] > low && !(log && ends[0] <= 0)
    this.zoom = this.wanted.map((ends, i) => ends && shows(ends, this.axes[i]) ? ends : null)
    this.settingRanges = true
    this.ranges.forEach((range, i) => {
      const [start, end] = this.zoom[i] ?? [this.axes[i].low, this.axes[i].high]
      range.setv({start, end})
    })
    this.settingRanges = false
  }

  setZoom(zoom) {
    this.wanted = zoom
    if (this.ranges) this.setRanges()
  }

  // The columns of a layer's data source.
  columns(layer) {
    const [data, scale] = [this.chart[layer], Math.max(this.style.size / 13, 1)]
    const [x, y] = this.axes.map(({log}) => (packed) => unpack(packed, log))
    const colour = this.chart.image ? (light) => light : themed // a map's colours are its background
    const table = (columns) => Object.fromEntries(Object.entries(columns).map(
      ([name, of]) => [name, data.map((row) => of ? of(row) : row[name])]))
    const coloured = {colour: (row) => colour(row.colour)}
    switch (layer) {
      case "lines": {
        const [xs, ys] = [x(data.x), y(data.y)] // of all lines, end to end
        let end = 0
        const spans = data.looks.map(([count]) => [end, end += count])
        return {x: spans.map((span) => xs.slice(...span)), y: spans.map((span) => ys.slice(...span)),
          name: data.looks.map((look) => look[1]), colour: data.looks.map((look) => colour(look[2])),
          width: data.looks.map((look) => look[3] * scale),
          dash: data.looks.map((look) => look[4].map((length) => Math.round(length * scale)))}
      }
      case "areas":
        return table({x: (area) => x(area.x), y: (area) => y(area.y), ...coloured, alpha: null})
      case "boxes":
        return table({...coloured, left: null, right: null, bottom: null, top: null, alpha: null,
          fill: (box) => box.hatch ? 0 : box.alpha, hatch: (box) => box.hatch || " "})
      case "labels":
        return table({...coloured, x: null, y: null, text: null, align: null, baseline: null,
          angle: (label) => label.upright ? Math.PI / 2 : 0})
      case "markers":
        return table({x: null, y: null, colour: null, size: () => 14 * scale})
      case "points": {
        const groups = data.group ? [...unpack(data.group)] : Array.from(x(data.x), () => 0)
        const [colours, shapes] = [data.colours.map(colour), data.shapes.map((shape) => shape.replace(OPEN, ""))]
        const isOpen = data.shapes.map((shape) => shape.startsWith(OPEN))
        // A group without a colour is not drawn. On a map, an outline parts a symbol from its strip.
        const outline = (i) => isOpen[i] ? colours[i] : (this.chart.image && colours[i]) ? INK : null
        return {x: x(data.x), y: y(data.y), colour: groups.map((i) => isOpen[i] ? null : colours[i] ?? null),
          outline: groups.map(outline), shape: groups.map((i) => shapes[i] ?? "square"),
          size: groups.map(() => data.size * Math.sqrt(scale))}
      }
      case "image": {
        // Cells, and no bitmap: those on a pole are narrower than the rest.
        const [[xs, ys], value] = [data.edges, unpack(data.values)]
        const across = xs.length - 1
        const [left, right] = [0, 1].map((side) => value.map((_, i) => xs[i % across + side]))
        const [bottom, top] = [0, 1].map((side) => value.map((_, i) => ys[Math.floor(i / across) + side]))
        return {value, left, right, bottom, top}
      }
    }
  }

  build() {
    const {chart, axes, style} = this
    this.remove()
    this.ranges = axes.map(({low, high}) => make("Range1d", {start: low, end: high}))
    this.ranges.forEach((range, i) => range.change.connect(() => {
      if (this.settingRanges) return
      this.wanted = this.zoom = this.zoom.map((ends, axis) => axis === i ? [range.start, range.end] : ends)
      this.on.zoomed()
    }))
    // One finger must scroll the page, so a touch screen zooms by pinching.
    const touch = matchMedia("(pointer: coarse)").matches
    const zoom = make(touch ? "WheelZoomTool" : "BoxZoomTool")
    const [x_scale, y_scale] = axes.map(({log}) => make(log ? "LogScale" : "LinearScale"))
    const plot = this.plot = make("Plot", {
      name: this.name, sizing_mode: "stretch_both", x_range: this.ranges[0], y_range: this.ranges[1], x_scale, y_scale,
      toolbar: make("Toolbar", {tools: [zoom], ...(touch && {active_scroll: zoom})}), toolbar_location: null,
      title: null, outline_line_color: null, background_fill_color: null, border_fill_color: null, lod_threshold: null,
      min_border_left: Math.round(4 * style.size), // more than a tick label takes, so the frame stays put
      min_border_right: Math.round(1.6 * style.size), min_border_top: Math.round(0.7 * style.size),
    })
    const text = {major_label_text_color: style.muted, major_label_text_font: style.font, major_label_text_font_size: `${style.size}px`}
    axes.forEach(({log, ticks}, dimension) => {
      const axis = make("LinearAxis", {...text, formatter: tickFormatter(), major_tick_in: 0,
        axis_line_color: style.faint, major_tick_line_color: style.faint, minor_tick_line_color: null})
      if (ticks.length) axis.setv({ticker: make("FixedTicker", {ticks: ticks.map(([at]) => at)}), major_label_overrides: new Map(ticks)})
      else if (log) axis.ticker = make("CustomJSTicker", {args: {logTicks}, major_code: "return logTicks(cb_data)"})
      plot.add_layout(axis, ["below", "left"][dimension])
      if (!chart.image && !ticks.length) plot.add_layout(make("Grid", {axis, dimension, grid_line_color: style.grid}))
    })
    this.addLayers(text)
    if (chart.clickable) plot.on_event("tap", (event) => this.tapped(event))

    plot.on_event("mousemove", (event) => this.pointerMoved(event))
    plot.on_event("mouseleave", () => this.point(null))
    for (const size of ["inner_width", "inner_height"]) plot.properties[size].change.connect(() => this.frameMoved())

    this.container.replaceChildren()
    this.document = new (Bokeh.require("document").Document)({roots: [plot]})
    this.views = Bokeh.embed.add_document_standalone(this.document, this.container)
  }

  addLayers(text) {
    const {chart, plot, style} = this
    this.sources = {}
    const add = (layer, type, properties, level = "glyph") => {
      const data_source = this.sources[layer] = make("ColumnDataSource", {name: layer, data: this.columns(layer)})
      const renderer = make("GlyphRenderer", {data_source, glyph: make(type, properties), level})
      plot.add_renderers(renderer)
      return renderer
    }
    const [colour, alpha, size] = ["colour", "alpha", "size"].map(column)
    if (chart.image) {
      const {palette, scale: [low, high]} = chart.image
      const color_mapper = make("LogColorMapper", {palette, low, high, nan_color: style.nothing})
      const shade = {field: "value", transform: color_mapper}
      add("image", "Quad", {fill_color: shade, line_color: shade}) // the line closes the seams
      plot.add_layout(make("ColorBar", {...text, color_mapper, width: 12, padding: 6, formatter: tickFormatter(), background_fill_color: null}), "right")
    }
    add("areas", "Patches", {xs: column("x"), ys: column("y"), fill_color: colour, fill_alpha: alpha, line_color: null})
    add("boxes", "Quad", {fill_color: colour, fill_alpha: column("fill"), line_color: null,
      hatch_pattern: column("hatch"), hatch_color: colour, hatch_alpha: alpha, hatch_scale: 13})
    const addPoints = (fill_alpha) => add("points", "Scatter",
      {marker: column("shape"), size, fill_color: colour, fill_alpha, line_color: column("outline"), line_alpha: fill_alpha})
    if (chart.points && !chart.image) addPoints(chart.points.alpha)
    const lines = add("lines", "MultiLine", {xs: column("x"), ys: column("y"), line_join: "round",
      line_color: colour, line_width: column("width"), line_dash: column("dash")})
    if (chart.points && chart.image) addPoints(1)
    add("labels", "Text", {text_color: colour, angle: column("angle"), text_align: column("align"),
      ...(chart.image && {background_fill_color: "white", background_fill_alpha: 0.75}),
      text_baseline: column("baseline"), text_font: style.font, text_font_size: `${style.size}px`})
    // On a layer of its own, a marker moves without the 14,000 points being painted again.
    add("markers", "Scatter", {size, fill_color: colour, line_color: INK, line_width: 2}, "overlay")

    const tooltips = (source, place) => element("div", {
      innerHTML: `<b>${source.data.name[place.index]}</b><br>${[place.snap_x, place.snap_y].map((v) => Number(v.toPrecision(4))).join(", ")}`,
      style: "color: #16202E",
    })
    if (!chart.points) plot.add_tools(make("HoverTool", {renderers: [lines], tooltips, limit: 1}))
  }

  // The point that a pixel means, or null. The tooltip and the click both ask this.
  pointAt({sx, sy}) {
    const {reach, edition} = this.chart.points ?? {}
    const frame = this.view?.frame
    if (!reach || !frame?.bbox.contains(sx, sy)) return null
    const {x, y} = this.sources.points.data
    let [found, nearest] = [null, reach === "near" ? REACH : Infinity]
    const cells = this.sources.image?.data.value.length
    x.forEach((_, index) => {
      if (index === cells) nearest = REACH // the rest lie on a strip, which wins over its cell
      const at = [frame.x_scale.compute(x[index]), frame.y_scale.compute(y[index])]
      const distance = Math.hypot(at[0] - sx, reach === "x" ? 0 : at[1] - sy)
      if (distance < nearest) [found, nearest] = [{edition, index, at}, distance]
    })
    return found
  }

  point(pixel) {
    this.pointer = pixel
    this.on.pointed(pixel && this.pointAt(pixel), pixel)
  }

  pointerMoved(pixel) {
    this.place = this.container.getBoundingClientRect()
    this.point(pixel)
  }

  // A longer legend or a new note moves the frame, and a pointer at rest then means another point.
  frameMoved() {
    if (!this.pointer) return
    const {left, top} = this.container.getBoundingClientRect()
    this.pointerMoved({sx: this.pointer.sx + this.place.left - left, sy: this.pointer.sy + this.place.top - top})
  }

  tapped(event) {
    const point = this.pointAt(event)
    if (point) this.on.clicked([point.edition, point.index])
  }

  get view() {
    return this.document?.views_manager?.get(this.plot)
  }

  remove() {
    const {document, views} = this
    views?.then(() => document.clear())
  }
}
