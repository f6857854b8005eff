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
  // Plotly would draw all of the labels twice to find this.
  const ruler = Object.assign(make("canvas", {}).getContext("2d"), { font: `12px ${getComputedStyle(document.body).fontFamily}` });
  const labelWidth = Math.max(...turbines.map(({ name }) => ruler.measureText(shortened(name)).width));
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
      type: "heatmap", x: days, z, zmin: 0, zmax: 100, colorscale: HEAT, showscale: false, hoverongaps: true,
      hovertemplate: `%{y}, %{x|%-d %b %Y}<br>${title}: %{z:.1f}%<br><i>Click to open</i><extra></extra>`,
    };
    const layout = {
      xaxis: timeAxis({ showgrid: false, automargin: false, ...(days.length < 9 && { dtick: DAY_MS }) }),
      yaxis: axis("", {
        tickvals: [...names.keys()], ticktext: names, autorange: "reversed",
        ticks: "", showgrid: false, zeroline: false, fixedrange: true, ticklabelstandoff: 6, automargin: false,
      }),
      plot_bgcolor: "#cfd5dc",
      margin: { l: 14 + labelWidth, r: 10, t: 4, b: 44 },
    };
    return plot(element, [trace], layout, { displayModeBar: false });
  }

  function open(line, day) {
    const { link } = turbines[line];
    location.assign(`${link.includes("#") ? link : `${link}#turbine`}?day=${days[day]}`);
  }

  // The arrows move a frame from cell to cell, and Enter opens the one that it is on.
  let cell = [0, days.length - 1];
  function onKey(event) {
    const move = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [0, -30], PageDown: [0, 30] }[event.key];
    if (event.key === "Enter") open(...cell);
    if (!move || event.altKey) return;
    event.preventDefault();
    cell = [turbines, days].map(({ length }, i) => Math.max(0, Math.min(cell[i] + move[i], length - 1)));
    const [line, day] = cell;
    const [x0, x1] = [-0.5, 0.5].map((half) => timeText((first + day + half) * DAY_MS));
    const frame = { type: "rect", x0, x1, y0: line - 0.5, y1: line + 0.5, line: { color: INK, width: 2 } };
    Plotly.relayout(element, { shapes: [frame] });
    const share = element.data[0].z[line][day];
    const words = `${turbines[line].name}, ${days[day]}: ${share === null ? "no data" : `${grouped(share, 1)}%`}.`;
    element.closest("section").querySelector("[data-name=cell]").textContent = words;
  }

  buttons.forEach((button) => button.addEventListener("click", () => show(button.dataset.measure)));
  return show(buttons[0].dataset.measure).then(() => {
    element.on("plotly_click", ({ points: [{ pointIndex }] }) => open(...pointIndex));
    element.addEventListener("keydown", onKey);
  });
}
