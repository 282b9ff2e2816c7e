// The body of a CustomJSTicker: about six ticks on a log axis, however many decades it spans.
const [low, high] = [Math.log10(cb_data.start), Math.log10(cb_data.end)]
const span = high - low
const ticks = []
if (!(span > 0 && span < 1000)) return ticks
if (span < 0.8) {
  const rough = (cb_data.end - cb_data.start) / 7
  const decade = 10 ** Math.floor(Math.log10(rough))
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough)
  for (let i = 0; i < 9; i++) ticks.push((Math.ceil(cb_data.start / step) + i) * step)
} else {
  const stride = Math.ceil(span / 7.5)
  const factors = span < 1.9 ? [1, 2, 5] : span < 2.9 ? [1, 3] : [1]
  for (let power = stride * Math.floor(low / stride); power <= high + 1e-9; power += stride)
    ticks.push(...factors.map((factor) => Number(`${factor}e${power}`)))
}
return ticks
