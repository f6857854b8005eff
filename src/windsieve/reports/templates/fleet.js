// The heat map of turbines by day.

// Each measure is turned so that more is worse.
const MEASURES = {
  energy_availability: { title: "Energy lost", worse: (share) => 1 - share },
  availability: { title: "Time down", worse: (share) => 1 - share },
  coverage: { title: "Data missing", worse: (share) => 1 - share },
  flagged_share: { title: "Rows flagged", worse: (share) => share },
};
// It darkens steadily, so it reads in grey too. Most bad days lose little, hence the early stops.
const HEAT = [[0, "#fffaf0"], [0.05, "#fee3a8"], [0.25, "#fb9a29"], [0.6, "#cc4c02"], [1, "#5c2005"]];

function drawDays(element, turbines) {
  const dayOf = (turbine) => Date.parse(turbine.first) / DAY_MS;
  const timed = turbines.filter((turbine) => turbine.first);
  const first = Math.min(...timed.map(dayOf));
  const end = Math.max(...timed.map((turbine) => dayOf(turbine) + unpack(turbine.shares.coverage).length));
  const days = Array.from({ length: end - first }, (_, i) => timeText((first + i) * DAY_MS).slice(0, 10));
  const names = turbines.map(({ name }) => plain(shortened(name)));
  const buttons = [...element.closest("section").querySelectorAll("[data-measure]")];
  element.style.height = `${48 + turbines.length * Math.max(16, Math.min(36, 400 / turbines.length))}px`;
  const stops = HEAT.map(([share, colour]) => `${colour} ${100 * share}%`);
  element.closest("section").querySelector(".heat").style.background = `linear-gradient(90deg, ${stops})`;

  function show(measure) {
    const { title, worse } = MEASURES[measure];
    buttons.forEach((button) => button.setAttribute("aria-pressed", button.dataset.measure === measure));
    const z = turbines.map((turbine) => {
      const line = days.map(() => null);
      if (!turbine.first) return line;
      const offset = dayOf(turbine) - first;
      const coverage = unpack(turbine.shares.coverage);
      unpack(turbine.shares[measure]).forEach((share, i) => {
        // A calm day with data has no share of energy to lose, which is not the same as no data.
        if (share !== null || coverage[i]) line[offset + i] = share === null ? 0 : 100 * worse(share);
      });
      return line;
    });
    const trace = {
      type: "heatmap", x: days, z, zmin: 0, zmax: 100, colorscale: HEAT, showscale: false, hoverongaps: false,
      hovertemplate: `%{y}, %{x|%-d %b %Y}<br>${title}: %{z:.1f}%<extra></extra>`,
    };
    const rule = { type: "line", xref: "paper", x0: 0, x1: 1, line: { color: "#fff", width: 2 } };
    const layout = {
      xaxis: timeAxis({ showgrid: false, ...(days.length < 9 && { dtick: DAY_MS }) }),
      yaxis: axis("", {
        tickvals: [...names.keys()], ticktext: names, autorange: "reversed",
        ticks: "", showgrid: false, zeroline: false, fixedrange: true, ticklabelstandoff: 6,
      }),
      shapes: names.slice(1).map((_, i) => ({ ...rule, y0: i + 0.5, y1: i + 0.5 })),
      plot_bgcolor: "#cfd5dc",
      margin: { l: 10, r: 10, t: 4, b: 44 },
    };
    return plot(element, [trace], layout, { displayModeBar: false });
  }

  buttons.forEach((button) => button.addEventListener("click", () => show(button.dataset.measure)));
  return show(buttons[0].dataset.measure).then(() => {
    element.on("plotly_click", ({ points }) => location.assign(turbines[points[0].y].link));
  });
}
