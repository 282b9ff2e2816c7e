// Each builder returns the control's nodes and a function that shows a value from Python.
const STEPS = 1000
const HOLD_MS = 500

function format(value) {
  const rounded = Number(value.toPrecision(6))
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded)
}

const caption = (field) => element("span", {className: "label", innerHTML: field.html})

function numberBox(field, send) {
  const box = element("input", {type: "text", className: "box", "aria-label": `${field.label} value`})
  let typing = false
  box.oninput = () => { typing = true }
  const commit = () => {
    if (typing) send(box.value)
    typing = false
  }
  box.onchange = box.onblur = commit
  box.onkeyup = (event) => { if (event.key === "Enter") commit() } // JupyterLab swallows the keydown
  return [box, (value) => { if (!typing) box.value = format(value) }]
}

function choices(field, isChosen, choose) {
  const buttons = field.options.map((option) =>
    element("button", {innerHTML: option.html, onclick: () => choose(option.value)}))
  const group = element("div", {className: "choices", role: "group", "aria-label": field.label}, ...buttons)
  const mark = () => buttons.forEach((button, i) =>
    button.setAttribute("aria-pressed", isChosen(field.options[i].value)))
  return [group, mark]
}

const BUILDERS = {
  slider(field, send) {
    const {low, high, log} = field
    const valueAt = (step) => {
      if (field.zero && step === 0) return 0
      const t = step / STEPS
      return log ? Number((low * (high / low) ** t).toPrecision(4)) : Number((low + (high - low) * t).toFixed(2))
    }
    const stepOf = (value) =>
      STEPS * (log ? Math.log(Math.max(value, low) / low) / Math.log(high / low) : (value - low) / (high - low))

    const range = element("input", {type: "range", min: 0, max: STEPS, step: log ? 1 : 2, "aria-label": field.label})
    const [box, showInBox] = numberBox(field, send)
    const sign = element("button", {className: "sign", title: "Flip the sign", "aria-label": `Flip the sign of ${field.label}`})
    let current = 0
    const show = (value, moveThumb = true) => {
      current = value
      if (moveThumb) range.value = stepOf(field.signed ? Math.abs(value) : value)
      range.style.setProperty("--filled", `${(100 * range.value) / STEPS}%`)
      range.setAttribute("aria-valuetext", format(value))
      sign.textContent = value < 0 ? "−" : "+"
      showInBox(value)
    }
    range.oninput = () => {
      show((field.signed && current < 0 ? -1 : 1) * valueAt(Number(range.value)), false)
      send(current)
    }
    sign.onclick = () => { show(-current); send(current) }
    const help = element("span", {className: "help", textContent: field.help ?? ""})
    const unit = element("span", {className: "unit", textContent: field.unit ?? ""})
    const track = element("div", {className: "track"}, ...(field.signed ? [sign] : []), range, box, unit)
    return [[element("div", {className: "name"}, caption(field), help), track], show]
  },

  number(field, send) {
    const [box, show] = numberBox(field, send)
    return [[caption(field), box], show]
  },

  select(field, send) {
    const select = element("select", {"aria-label": field.label || field.name})
    const groups = {}
    for (const option of field.options) {
      if (option.group) groups[option.group] ??= select.appendChild(element("optgroup", {label: option.group}))
      const node = element("option", {value: option.value, textContent: option.text.replaceAll("_", ""), hidden: option.value === ""})
      ;(groups[option.group] ?? select).append(node)
    }
    select.onchange = () => send(field.options[select.selectedIndex].value)
    return [[caption(field), select], (value) => { select.value = value }]
  },

  one(field, send) {
    let chosen
    const show = (value) => { chosen = value; mark() }
    const [group, mark] = choices(field, (value) => value === chosen, (value) => { show(value); send(value) })
    return [[caption(field), group], show]
  },

  many(field, send) {
    let chosen = []
    const show = (values) => { chosen = values; mark() }
    const [group, mark] = choices(field, (value) => chosen.includes(value), (value) => {
      show(field.options.map((option) => option.value).filter((v) => chosen.includes(v) !== (v === value)))
      send(chosen)
    })
    return [[caption(field), group], show]
  },

  check(field, send) {
    const box = element("input", {type: "checkbox", onchange: () => send(box.checked)})
    return [[element("label", {}, box, caption(field))], (value) => { box.checked = value }]
  },

  button(field, send) {
    return [[element("button", {innerHTML: field.html, onclick: () => send(null)})], () => {}]
  },

  file(field, send) {
    const input = element("input", {type: "file", hidden: true, multiple: field.multiple ?? false})
    const read = (file) => new Promise((resolve) => {
      const reader = new FileReader()
      reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
      reader.readAsDataURL(file)
    })
    input.onchange = async () => {
      const files = [...input.files]
      const size = files.reduce((sum, file) => sum + file.size, 0)
      const contents = size > field.limit ? [] : await Promise.all(files.map(read))
      if (files.length) send({names: files.map((file) => file.name), size, contents})
      input.value = ""
    }
    return [[element("button", {innerHTML: field.html, onclick: () => input.click()}), input], () => {}]
  },

  // May hold a user's words, so never HTML.
  text(field) {
    const span = element("span")
    return [[...(field.label ? [caption(field)] : []), span], (value) => { span.textContent = value ?? "" }]
  },

  // Our own words, as HTML.
  note() {
    const span = element("span")
    return [[span], (value) => { span.innerHTML = value }]
  },

  progress(field) {
    const bar = element("progress", {max: 1, "aria-label": field.label})
    return [[bar], (value) => { bar.value = value }]
  },
}

export function render({model}) {
  const form = element("div", {className: `fields ${model.kind}`})
  for (const field of model.fields) {
    // Python's echo of a value trails the pointer. It must not pull the control back.
    let held = null
    let pressed = false
    const hold = () => {
      clearTimeout(held)
      held = setTimeout(() => { held = null; update() }, HOLD_MS)
    }
    const send = (value) => { hold(); model.send_msg({name: field.name, value}) }
    const [nodes, show] = BUILDERS[field.kind](field, send)
    const row = element("div", {className: `field ${field.kind}`, title: field.hint ?? "", "data-name": field.name}, ...nodes)
    for (const range of row.querySelectorAll("input[type=range]")) {
      range.onpointerdown = () => { pressed = true }
      range.onpointerup = range.onpointercancel = () => { pressed = false; hold() }
    }
    let last
    const update = (onlyIfChanged = false) => {
      const state = JSON.stringify(model.states[field.name])
      if (onlyIfChanged && state === last) return
      last = state
      const [value, shown, enabled] = model.states[field.name]
      row.hidden = !shown
      row.classList.toggle("disabled", !enabled)
      for (const control of row.querySelectorAll("input, select, button")) control.disabled = !enabled
      if (held === null && !pressed) show(value)
    }
    follow(model, "states", () => update(true))
    form.append(row)
  }
  model.on("msg:custom", save)
  return form
}
