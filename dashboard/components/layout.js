export function render({model, view}) {
  // JupyterLab cannot see into our boxes, and would take a typed "2" for a command.
  view.el.setAttribute("data-lm-suppress-shortcuts", "true")

  // Browsers limit how often the address may change, so it waits for a pause in a drag.
  let timer
  follow(model, "query", () => {
    clearTimeout(timer)
    if (model.query) timer = setTimeout(() => history.replaceState(null, "", `?${model.query}`), 300)
  })
  if (model.reports) setTimeout(() => { model.drawn = true })
  return element("div", {className: model.kind}, ...model.get_child("parts"))
}
