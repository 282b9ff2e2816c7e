export function render({model}) {
  const card = element("div", {className: "content", innerHTML: model.content})
  // Out of sight, a card waits for a pause in the drag: laying it out would slow the plots.
  let onScreen = true
  let timer
  const show = () => { clearTimeout(timer); timer = null; card.innerHTML = model.content }
  const observer = new IntersectionObserver((entries) => {
    onScreen = entries.at(-1).isIntersecting
    if (onScreen && timer) show()
  })
  observer.observe(card)
  model.on("remove", () => observer.disconnect())
  model.on("content", () => {
    clearTimeout(timer)
    if (onScreen) show()
    else timer = setTimeout(show, 400)
  })
  follow(model, "problem", () => card.classList.toggle("stale", model.problem !== ""))
  return card
}
