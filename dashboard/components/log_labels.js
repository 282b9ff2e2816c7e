// The body of a CustomJSTickFormatter: 0.01 and 500, but 10⁻⁵ and 3×10⁻²⁶.
if (tick >= 1e-3 && tick < 9.9e4) return String(Number(tick.toPrecision(6)))
const [mantissa, exponent] = tick.toExponential(3).split("e")
const raised = [...String(Number(exponent))].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻").join("")
return `${Number(mantissa) === 1 ? "" : `${Number(mantissa)}×`}10${raised}`
