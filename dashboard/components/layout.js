export function render({model}) {
  // Browsers limit how often the address may change, so it waits for a pause in a drag.
  let timer
  follow(model, "query", () => {
    clearTimeout(timer)
    if (model.query) timer = setTimeout(() => history.replaceState(null, "", `?${model.query}`), 300)
  })
  return element("div", {className: model.kind}, ...model.get_child("parts"))
}
