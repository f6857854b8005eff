// The figure of the series: lanes of what is flagged and stated, over a panel for each channel.

const MOST_POINTS = 1600;
const MEAN_MINUTES = [30, 60, 180, 360, 720, 1440, 10080];
const CORRECTED = "#8a3ffc";
const EXPECTED = "#0b7a55";
const LANE_PX = 20;
const LANES = { log_message: "Log", mode: "Mode", override_note: "Override" };
const PANELS = [
  { name: "power_kw", clean: "power_clean_kw", title: "Power (kW)", format: "%{y:,.0f} kW", px: 250 },
  { name: "wind_speed_ms", clean: "wind_speed_clean_ms", title: "Wind (m/s)", format: "%{y:.1f} m/s", px: 120 },
  { name: "pitch_deg", label: "Pitch", title: "Pitch (°)", format: "%{y:.1f}°", px: 70 },
  { name: "temperature_c", label: "Temperature", title: "Air (°C)", format: "%{y:.1f} °C", px: 70 },
];

// How long the means must be for the points not to crowd. Zero if every step has room.
function meanLength(steps, viewMs) {
  if (steps.length <= MOST_POINTS) return 0;
  return 60e3 * (MEAN_MINUTES.find((minutes) => minutes * 60e3 >= viewMs / MOST_POINTS) ?? MEAN_MINUTES.at(-1));
}

function pointsOf(steps, lengthMs, clock) {
  const groups = lengthMs ? [...Map.groupBy(steps, ({ start }) => Math.floor(start / lengthMs)).values()] : steps.map((step) => [step]);
  const starts = groups.map(([first]) => first.start);
  return {
    shared: { x: starts.map((start) => clock.text(start)), customdata: starts, mode: "lines" },
    of: (name) => groups.map((group) => mean(group.map((step) => step[name]))),
  };
}

function panelTraces(panel, yaxis, own, neighbours) {
  const line = (points, name, y, style, more) => ({
    ...points.shared, yaxis, y, name, legendgroup: name, line: style, hovertemplate: panel.format,
    showlegend: panel === PANELS[0], ...more,
  });
  const measured = own.of(panel.name);
  if (!panel.clean) return [line(own, panel.label, measured, { color: INK, width: 1.1 })];
  // The corrected line is drawn only where it leaves the measured one.
  const clean = own.of(panel.clean);
  const differs = (i) => clean[i] != null && clean[i] !== measured[i];
  const corrected = clean.map((value, i) => (differs(i - 1) || differs(i) || differs(i + 1) ? value : null));
  return [
    ...neighbours.map(({ name, points }, i) =>
      line(points, "Neighbours", points.of(panel.name), { color: "#b4bcc6", width: 0.8 }, {
        showlegend: panel === PANELS[0] && !i, legendrank: 4,
        hovertemplate: `${plain(shortened(name)).replaceAll("%", "&#37;")}: ${panel.format}<extra></extra>`,
      }),
    ),
    ...(panel === PANELS[0]
      ? [line(own, "Expected", own.of("expected_power_kw"), { color: EXPECTED, width: 1.3, dash: "2px,2px" }, { legendrank: 2 })]
      : []),
    line(own, "Corrected", corrected, { color: CORRECTED, width: 1.6, dash: "7px,3px" }, { legendrank: 3 }),
    line(own, "Measured", measured, { color: INK, width: 1.4 }, { legendrank: 1 }),
  ];
}

// Runs of one reason. Those that lie closer than `leastMs` are drawn as one.
function flaggedSpans(steps, leastMs) {
  const spans = new Map();
  for (const { reason, start, end } of steps.filter((step) => step.reason)) {
    if (!spans.has(reason)) spans.set(reason, []);
    const own = spans.get(reason);
    if (own.length && start - own.at(-1).end <= leastMs) own.at(-1).end = end;
    else own.push({ start, end, text: PALETTE[reason].label });
  }
  return [...spans].sort(([a], [b]) => a - b);
}

// `scene` is all that is in view. Axis y runs down the whole figure, in pixels.
function seriesFigure(scene, widthPx) {
  const { start, end, clock, steps, notes } = scene;
  const lanes = Object.keys(LANES).filter((kind) => overlapping(notes[kind] ?? [], start, end).length);
  const panels = PANELS.filter(({ name, clean }) => clean || scene.channels.includes(name));
  const lanesPx = LANE_PX * (lanes.length + 1) + 6;
  const heightPx = panels.reduce((sum, { px }) => sum + px + 14, lanesPx - 14);
  const boxes = (spans, top, bottom, more) => ({
    x: spans.flatMap((one) => [...[one.start, one.end, one.end, one.start].map((t) => clock.text(t)), null]),
    y: spans.flatMap(() => [top, top, bottom, bottom, null]),
    mode: "none", fill: "toself", hoverinfo: "skip", showlegend: false, ...more,
  });
  const word = (lane, text, more) => ({
    text: plain(text), y: (lane + 0.5) * LANE_PX - 1, showarrow: false, font: { size: 11, color: INK }, ...more,
  });
  // Each box that has room says what it is, so that its colour need not.
  const labels = (spans, lane, more) =>
    overlapping(spans, start, end).flatMap((one) => {
      const [from, to] = [Math.max(one.start, start), Math.min(one.end, end)];
      const room = Math.floor((((to - from) / (end - start)) * widthPx - 8) / 6.5);
      const text = one.text.length > room ? `${one.text.slice(0, room - 1)}…` : one.text;
      return room < 5 ? [] : word(lane, text, { x: clock.text((from + to) / 2), ...more });
    });

  const traces = [];
  const names = ["Flagged", ...lanes.map((kind) => LANES[kind])];
  const annotations = names.map((name, lane) => word(lane, name, { xref: "paper", x: 0, xanchor: "right", xshift: -4 }));
  for (const [reason, spans] of flaggedSpans(steps, (end - start) / MOST_POINTS / 2)) {
    const { label: name, colour, pattern } = PALETTE[reason];
    const fillpattern = { shape: pattern, bgcolor: colour, fgcolor: "#fff", size: 5, solidity: 0.25 };
    traces.push(
      boxes(spans, LANE_PX, heightPx, { name, legendgroup: name, fillcolor: `${colour}22` }),
      boxes(spans, 0, LANE_PX - 2, { name, legendgroup: name, fillcolor: colour, fillpattern, showlegend: true }),
    );
    annotations.push(...labels(spans, 0, { bgcolor: "#fff", borderpad: 0 }));
  }
  lanes.forEach((kind, i) => {
    const outline = { mode: "lines", line: { color: SOFT, width: 0.5 }, fillcolor: "#e7ebf0", name: LANES[kind] };
    traces.push(boxes(overlapping(notes[kind], start, end), (i + 1) * LANE_PX, (i + 2) * LANE_PX - 2, outline));
    annotations.push(...labels(notes[kind], i + 1));
  });

  const own = pointsOf(steps, scene.meanMs, clock);
  const neighbours = scene.neighbours.map((one) => ({ ...one, points: pointsOf(one.steps, scene.meanMs, clock) }));
  const layout = {
    xaxis: timeAxis({
      range: [start, end].map((t) => clock.text(t)), anchor: `y${panels.length + 1}`, hoverformat: "%Y-%m-%d %H:%M",
    }),
    yaxis: { range: [heightPx, 0], fixedrange: true, visible: false },
    plot_bgcolor: "rgba(0,0,0,0)",
    hovermode: "x unified",
    hoverlabel: { bgcolor: "#ffffffe6", bordercolor: "#dfe3e8", font: { size: 12 }, namelength: -1 },
    legend: LEGEND_ABOVE,
    margin: { l: 64, r: 10, t: 34, b: 44 },
    annotations,
    shapes: scene.marks.map(({ start: from, end: to, ...style }) => ({
      type: "rect", yref: "paper", y0: 0, y1: 1, x0: clock.text(from), x1: clock.text(to), ...style,
    })),
  };
  let top = lanesPx;
  panels.forEach((panel, i) => {
    const domain = [Math.max(1 - (top + panel.px) / heightPx, 0), 1 - top / heightPx];
    const range = scene.frame[panel.name === "power_kw" ? "power_kw" : "wind_ms"];
    const limits = panel.clean ? { range: [...range] } : { autorange: true, nticks: 4 };
    layout[`yaxis${i + 2}`] = axis(panel.title, { domain, fixedrange: true, ...limits });
    traces.push(...panelTraces(panel, `y${i + 2}`, own, neighbours));
    top += panel.px + 14;
  });
  return { traces, layout, heightPx: heightPx + 78 };
}
