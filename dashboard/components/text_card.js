export function render({model}) {
  const card = element("div")
  follow(model, "content", () => { card.innerHTML = model.content })
  follow(model, "problem", () => card.classList.toggle("stale", model.problem !== ""))
  card.classList.add("content")
  return card
}
