// The plot that shows a finding. What it is about is shaded and darker, so it reads in grey too.

const MARKED = "#b34700";
const UNMARKED = "#9aa5b1";
// The ticks of an axis that goes round, by how its label begins.
const DIALS = { Hour: { dtick: 3, range: [0, 24] }, "Wind direction": { dtick: 45, range: [0, 360] } };

// Names lie at 0, 1, 2 and so on, and neighbours that are both marked share one range.
function namedRanges(names, marked) {
  const ranges = [];
  names.forEach((name, i) => {
    if (!marked.includes(name)) return;
    if (ranges.at(-1)?.[1] === i - 0.5) ranges.at(-1)[1] += 1;
    else ranges.push([i - 0.5, i + 0.5]);
  });
  return ranges;
}

// Each stretch between the edges of the ranges, with its median.
function levels(x, y, ranges) {
  const edges = [-Infinity, ...ranges.flat().sort((a, b) => a - b), Infinity];
  return edges.slice(1).flatMap((end, at) => {
    const own = [...x.keys()].filter((i) => x[i] >= edges[at] && x[i] < end);
    return own.length < 3 ? [] : [{ from: x[own[0]], to: x[own.at(-1)], level: median(own.map((i) => y[i])) }];
  });
}

// Wide enough for zero, the levels and nearly all points, so that no wild day flattens a step.
function heights(y, steady) {
  const sorted = [...y].sort((a, b) => a - b);
  const spare = Math.floor(y.length / 100);
  const held = [0, sorted[spare], sorted.at(-1 - spare), ...steady.map(({ level }) => level)];
  const [low, high] = [Math.min(...held), Math.max(...held)];
  const room = (high - low || 1) / 4;
  return [Math.max(low - room, Math.min(sorted[0], 0)), Math.min(high + room, Math.max(sorted.at(-1), 0))];
}

function drawFinding(element) {
  const { x_label, y_label, x: given, y, marked, style } = JSON.parse(element.dataset.plot);
  const named = typeof given[0] === "string";
  const timed = !named && !x_label;
  const x = named ? [...given.keys()] : given;
  const ranges = named ? namedRanges(given, marked) : marked;
  const at = (value) => (timed ? timeText(1000 * value) : value);
  const inside = (value) => !ranges.length || ranges.some(([from, to]) => value >= from && value <= to);
  const color = x.map((value) => (inside(value) ? MARKED : UNMARKED));
  const where = named ? "%{hovertext}" : timed ? "%{x|%-d %b %Y}" : "%{x:,.6~r}";
  const trace = {
    x: x.map(at),
    y,
    customdata: y,
    hovertext: named ? given.map(plain) : [],
    hovertemplate: `${where}: %{customdata:,.1f}<extra></extra>`,
  };
  const traces = [trace];
  const yaxis = axis("", { rangemode: "tozero", zerolinecolor: SOFT, fixedrange: true, ticklabelstandoff: 4 });
  if (style === "bars") {
    Object.assign(trace, { type: "bar", marker: { color } });
    // Bars that all hang from zero would leave it at the very edge, without its line.
    if (Math.max(...y) <= 0) yaxis.range = [1.05, -0.1].map((share) => share * (Math.min(...y) || -1));
  } else {
    const steady = levels(x, y, ranges);
    const [low, high] = heights(y, steady);
    const symbol = y.map((value) => (value < low ? "triangle-down" : value > high ? "triangle-up" : "circle"));
    const marker = { color, symbol, size: symbol.map((one) => (one === "circle" ? 4.5 : 8)), line: { width: 0 } };
    Object.assign(trace, { mode: "markers", marker, y: y.map((value) => Math.min(Math.max(value, low), high)) });
    yaxis.range = [low - (high - low || 1) / 20, high + (high - low || 1) / 20];
    traces.push({
      x: steady.flatMap(({ from, to }) => [at(from), at(to), null]),
      y: steady.flatMap(({ level }) => [level, level, null]),
      name: "Median",
      mode: "lines",
      line: { color: INK, width: 2 },
      hovertemplate: "Median: %{y:,.1f}<extra></extra>",
    });
  }
  const more = { showgrid: false, zeroline: false, fixedrange: true };
  if (named) Object.assign(more, { tickvals: x, ticktext: given.map((name) => plain(shortened(name))) });
  else Object.assign(more, Object.entries(DIALS).find(([start]) => x_label.startsWith(start))?.[1]);
  const shade = { type: "rect", yref: "paper", y0: 0, y1: 1, layer: "below", fillcolor: "#fde8d9" };
  const layout = {
    xaxis: timed ? timeAxis(more) : axis(plain(x_label), more),
    yaxis,
    shapes: ranges.map(([from, to]) => ({ ...shade, x0: at(from), x1: at(to), line: { color: "#f3c6a5", width: 1 } })),
    bargap: 0.15,
    showlegend: false,
    margin: { l: 40, r: 14, t: 6, b: 30 },
  };
  return plot(element, traces, layout, { displayModeBar: false });
}
