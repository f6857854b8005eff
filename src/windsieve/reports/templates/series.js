// Power and wind over time. Only what is in view is drawn, as means where the points would crowd.

const MOST_POINTS = 1600;
const MEAN_MINUTES = [30, 60, 180, 360, 720, 1440, 10080];
const CORRECTED = "#8a3ffc";

class Series {
  constructor(element, data) {
    this.element = element;
    this.frame = data.frame;
    this.thinned = data.steps > 1;
    this.times = data.time_s.flatMap(([first, step, length]) =>
      Array.from({ length }, (_, i) => 1000 * (first + i * step)),
    );
    const runs = data.time_s;
    this.step = 1000 * runs.reduce((a, b) => (b[2] > a[2] ? b : a))[1];
    this.extent = [this.times[0], this.times.at(-1) + 1000 * runs.at(-1)[1]];
    this.reasons = unpack(data.reason);
    this.power = [unpack(data.power_kw), unpack(data.power_clean_kw)];
    this.wind = [unpack(data.wind_speed_ms), unpack(data.wind_speed_clean_ms)];
  }

  // Shows a span of this length about this time, or as near to it as the data reaches.
  centre(middle, length) {
    const [first, last] = this.extent;
    length = Math.min(length, last - first);
    const start = Math.max(first, Math.min(middle - length / 2, last - length));
    return this.show(start, start + length);
  }

  showEvent({ start, end }, leastDays) {
    return this.centre(500 * (+start + +end), Math.max(leastDays * DAY_MS, 2000 * (end - start)));
  }

  show(start, end) {
    this.view = { middle: (start + end) / 2, length: end - start };
    const wanted = (end - start) / MOST_POINTS;
    const minutes = MEAN_MINUTES.find((m) => m * 60e3 >= wanted) ?? MEAN_MINUTES.at(-1);
    const width = wanted > this.step ? minutes * 60e3 : 0;
    const visible = this.times.flatMap((t, i) => (t >= start - 2 * this.step && t <= end + this.step ? i : []));
    const groups = [...Map.groupBy(visible, (i) => (width ? Math.floor(this.times[i] / width) : i)).values()];
    this.describe(width || this.step, width > 0 || this.thinned);
    const traces = [
      ...this.episodes(visible, (end - start) / MOST_POINTS),
      ...this.lines(groups, this.power, "y2", "%{y:,.0f} kW"),
      ...this.lines(groups, this.wind, "y3", "%{y:.1f} m/s"),
    ];
    const fixed = (range, domain) => ({ range: [...range], domain, fixedrange: true });
    const layout = {
      xaxis: timeAxis({ range: [start, end].map(timeText), anchor: "y3", hoverformat: "%Y-%m-%d %H:%M" }),
      yaxis: { ...fixed([0, 1], [0, 1]), visible: false },
      yaxis2: axis("Power (kW)", fixed(this.frame.power_kw, [0.36, 0.96])),
      yaxis3: axis("Wind speed (m/s)", fixed(this.frame.wind_ms, [0, 0.31])),
      plot_bgcolor: "rgba(0,0,0,0)",
      hovermode: "x",
      legend: LEGEND_ABOVE,
      margin: { l: 64, r: 10, t: 34, b: 24 },
    };
    return plot(this.element, traces, layout, { modeBarButtons: [["toImage"]], doubleClick: "autosize" });
  }

  describe(stepMs, means) {
    const minutes = stepMs / 60e3;
    const length = minutes < 120 ? `${+minutes.toFixed(2)} min` : `${+(minutes / 60).toFixed(1)} h`;
    const note = this.element.closest("section").querySelector("[data-name=resolution]");
    note.textContent = means ? `Each point is the mean of ${length}.` : `Each point is one step of ${length}.`;
  }

  // The corrected line is drawn only where it leaves the measured one.
  lines(groups, channels, yaxis, hovertemplate) {
    const x = groups.map((group) => timeText(this.times[group[0]]));
    const [measured, clean] = channels.map((values) => groups.map((group) => mean(group, values)));
    const differs = (i) => clean[i] != null && clean[i] !== measured[i];
    const corrected = clean.map((value, i) => (differs(i - 1) || differs(i) || differs(i + 1) ? value : null));
    const shared = { x, yaxis, hovertemplate, mode: "lines", showlegend: yaxis === "y2" };
    return [
      { ...shared, name: "Corrected", legendgroup: "c", legendrank: 2, y: corrected, line: { color: CORRECTED, width: 1.6 } },
      { ...shared, name: "Measured", legendgroup: "m", legendrank: 1, y: measured, line: { color: INK, width: 1.1 } },
    ];
  }

  // For each reason, a solid strip above the chart and a pale band behind it.
  episodes(visible, leastMs) {
    const spans = new Map();
    for (const i of visible.filter((index) => this.reasons[index])) {
      const reason = this.reasons[i];
      if (!spans.has(reason)) spans.set(reason, []);
      const own = spans.get(reason);
      const end = this.times[i + 1] ?? this.extent[1];
      if (own.length && this.times[i] - own.at(-1)[1] < leastMs / 2) own.at(-1)[1] = end;
      else own.push([this.times[i], end]);
    }
    return [...spans].sort(([a], [b]) => a - b).flatMap(([reason, own]) => {
      const { label, colour } = PALETTE[reason];
      const boxes = (bottom, more) => ({
        x: own.flatMap(([from, to]) => [...[from, to, to, from].map(timeText), null]),
        y: own.flatMap(() => [bottom, bottom, 1, 1, null]),
        mode: "none", fill: "toself", hoverinfo: "skip", name: label, legendgroup: label, ...more,
      });
      return [boxes(0, { fillcolor: `${colour}26`, showlegend: false }), boxes(0.975, { fillcolor: colour })];
    });
  }
}

function mean(indices, values) {
  const known = indices.filter((i) => values[i] !== null);
  return known.length ? known.reduce((sum, i) => sum + values[i], 0) / known.length : null;
}

async function drawSeries(element, data) {
  const series = new Series(element, data);
  const article = element.closest("article");
  const costliest = article.querySelector("button[data-start]");
  await (costliest ? series.showEvent(costliest.dataset, 10) : series.centre(Infinity, 10 * DAY_MS));

  element.on("plotly_relayout", (change) => {
    if (change["xaxis.autorange"]) series.show(...series.extent);
    else if ("xaxis.range[0]" in change || "xaxis.range[1]" in change) {
      series.show(...element.layout.xaxis.range.map(timeOf));
    }
  });
  article.addEventListener("click", ({ target: { dataset } }) => {
    const { middle, length } = series.view;
    if (dataset.days) series.centre(middle, dataset.days * DAY_MS);
    if (dataset.move) series.centre(middle + 0.8 * dataset.move * length, length);
    if (dataset.start) {
      series.showEvent(dataset, 1);
      element.scrollIntoView({ block: "center" });
    }
  });
}
