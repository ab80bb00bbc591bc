"""The built-in methods' formulas, for typesetting: Markdown, with LaTeX between dollar signs.

A method that is not here is shown with its plain `formula`.
"""

PERIOD = (
    "$a$, $b$: the start and end of the base period. $k$: the horizon divided by the length of"
    " that period."
)
QUARTERS = r"$\mathit{GQ}$: people in group quarters."


def _migration(arrivals: str, notation: str = "") -> tuple[str, ...]:
    return (
        r"$$P' = P + C + \text{arrivals} - \text{out} \cdot \frac{M}{T}$$",
        rf"$$\text{{arrivals}} = {arrivals}$$",
        "$P$: household population. $C$: births − deaths + international migration."
        " $M = P + C/2$. In, out: IRS exemptions that moved. $T$: those that stayed, plus out."
        f" {notation}",
    )


TYPESET = {
    "blend": (
        r"$$\log P = \log B + \sum_m w_m \, g_m$$",
        r"$$g_m = \log \frac{P_m}{B} - \operatorname{median} \log \frac{P_m}{B}$$",
        r"$B$: the official estimate. $P_m$: the estimate of method $m$. The median is over all"
        r" areas. The weights $w_m$ are a robust fit of $\log(\text{count} / B)$ on the gaps"
        r" $g_m$, in another decade.",
    ),
    "mean": (
        r"$$P = \frac{\sum_m w_m \, P_m}{\sum_m w_m}$$",
        "$P_m$: the estimate of method $m$. $w_m$: its weight, 1 unless you give another. The sums"
        " are over the methods that have an estimate for the area.",
    ),
    "net": _migration(r"\text{in} \cdot \frac{M}{T}"),
    "gross": _migration(
        r"\text{in} \cdot \frac{\sum M - M}{\sum T - T}", "The sums are over all areas."
    ),
    "multiregional": _migration(
        r"\sum_j \text{flow}_j \, \frac{M_j}{T_j}"
        r" + \text{unnamed} \cdot \frac{M_\text{rest}}{T_\text{rest}}",
        "$j$: a named origin.",
    ),
    "housing-unit": (
        r"$$P = H \cdot \mathit{PPH} + \mathit{GQ}$$",
        r"$$U_{t+1} = U_t \, (1 - \text{loss}) + \text{houses}_t + \text{apartments}_{t-1}$$",
        r"$H$: households, by default the housing units $U$ times the occupancy rate at the"
        rf" starting census. $\mathit{{PPH}}$: persons per household. {QUARTERS} Houses and"
        r" apartments are the units permitted.",
    ),
    "irs-ratio": (
        r"$$P = P_0 \, \frac{(\text{stayers} + \text{arrivals})_\text{last year}}"
        r"{(\text{stayers} + \text{departures})_\text{first year}} + \mathit{GQ}$$",
        f"$P_0$: household population at the starting census. {QUARTERS}",
    ),
    "county-share": (
        r"$$P = P_0 \, \frac{C}{C_0}$$",
        "$C$: the official estimate of its county. $P_0$, $C_0$: the populations of the place and"
        " its county at the starting census.",
    ),
    "ratio-correlation": (
        r"$$R = a + \sum_j b_j X_j$$",
        r"$$P = S \, \frac{s_0 R}{\sum s_0 R}$$",
        "$R$, $X_j$: the area's share of people, and of indicator $j$, divided by its share at the"
        " starting census. $s_0$: its share of people then. $S$: the state's official estimate.",
    ),
    "push-pull": (
        r"$$E = P + \text{births} - \text{deaths} + \text{international}$$",
        r"$$m = m_b + (1 + p) \left(\frac{S}{E} - \frac{S_b}{P_0}\right)"
        r" + \left(\frac{Q}{E} - \frac{Q_b}{P_0}\right)$$",
        r"$$P' = E \, (1 + m)$$",
        "$p$: parents per student. $S$: net student migration. $Q$: change in dormitories. $b$: in"
        " the base period. $P_0$: base population minus migrants in the base period.",
    ),
    "line": (r"$$P = \max \bigl(P_b + k \, (P_b - P_a), \ 0\bigr)$$", PERIOD),
    "expo": (r"$$P = P_b \left(\frac{P_b}{P_a}\right)^k$$", PERIOD),
    "shift": (
        r"$$P = S \, \bigl(s_b + k \, (s_b - s_a)\bigr)$$",
        f"$S$: the state's projection. $s$: the area's share of the state. {PERIOD}",
    ),
    "average": (r"$$P = \frac{P_\text{line} + P_\text{expo} + P_\text{shift}}{3}$$",),
    "composite": (
        r"$$P = \begin{cases} P_\text{expo} & \text{if it shrank} \cr"
        r" (P_\text{line} + P_\text{shift}) / 2 & \text{if it grew by half or more} \cr"
        r" P_\text{average} & \text{otherwise} \end{cases}$$",
    ),
    "bureau": (
        r"$$P_\text{April} = \tfrac{1}{4} P_\text{July before}"
        r" + \tfrac{3}{4} P_\text{July after}$$",
        "From the published figures, unless the Bureau gave one for April.",
    ),
    "no-change": (r"$$P_\text{target} = P_\text{launch}$$",),
}
