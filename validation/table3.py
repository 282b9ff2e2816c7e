"""The paper's Table 3 beside our values."""

import relic_core as rc
from validation.markdown import table
from validation.programs import reference


def table3() -> str:
    darksusy, micromegas = reference("models.csv").omega_h2, reference("micromegas.csv").omega_h2
    columns = []
    for number, example in rc.EXAMPLES.items():
        result = rc.relic_density(example.model)
        spectrum, masses, name = result.spectrum, result.spectrum.masses, f"paper{number}"
        digits = ".6f" if spectrum.gaugino_fraction > 0.99 else ".3g"
        columns.append(
            {
                "m_χ, printed": f"{example.printed_m_chi:.1f}",
                "m_χ, ours": f"{spectrum.m_chi:.1f}",
                "m(χ₂⁰), printed": f"{example.printed_m_neutralino2:.1f}",
                "m(χ₂⁰), ours": f"{masses['n2']:.1f}",
                "m(χ₁⁺), printed": f"{example.printed_m_chargino:.1f}",
                "m(χ₁⁺), ours": f"{masses['c1']:.1f}",
                "Z_g, printed": f"{example.printed_gaugino_fraction:g}",
                "Z_g, ours": f"{spectrum.gaugino_fraction:{digits}}",
                "Ωh² without coann., printed": f"{example.printed_omega_h2_no_coann:.3g}",
                "Ωh² without coann., ours": f"{result.omega_h2_no_coann:.3g}",
                "**Ωh², printed**": f"{example.printed_omega_h2:.3g}",
                "**Ωh², ours**": f"{result.omega_h2:.3g}",
                "Ωh², DarkSUSY rates": f"{darksusy[name]:.3g}",
                "Ωh², micrOMEGAs": f"{micromegas[name]:.3g}" if name in micromegas else "",
            }
        )
    rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
    explanations = "".join(
        f"{number}. **{example.title[0].upper()}{example.title[1:]}.** {example.explanation}\n"
        for number, example in rc.EXAMPLES.items()
    )
    return f"{table(['example', *map(str, rc.EXAMPLES)], rows)}\n{explanations}"
