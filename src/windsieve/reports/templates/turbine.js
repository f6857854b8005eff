// A turbine's scatter, monthly losses and power curve.

// IEC 61400-12-1 asks for half an hour in a bin before its mean is trusted.
const FULL_BIN_ROWS = 3;

function drawScatter(element, { frame, groups, lines, earlier }, article) {
  const framed = (values, [low, high]) => values.map((value) => Math.min(Math.max(value, low), high));
  const traces = groups.map(({ reason, rows, wind_ms, power_kw, time_s }) => {
    const [wind, power, style] = [unpack(wind_ms), unpack(power_kw), PALETTE[reason]];
    const times = time_s ? unpackTimes(time_s) : [];
    return {
      x: framed(wind, frame.wind_ms),
      y: framed(power, frame.power_kw),
      customdata: wind.map((value, i) => [value, power[i], times[i], time_s ? `${article.clock.text(times[i]).slice(0, 16)}<br>` : ""]),
      name: `${style.label} (${grouped(rows)})`,
      mode: "markers",
      marker: { color: style.colour, symbol: style.marker, size: reason ? 4.5 : 6 },
      hovertemplate: `%{customdata[3]}%{customdata[0]:.1f} m/s, %{customdata[1]:,.0f} kW${time_s ? "<br><i>Click to open</i>" : ""}<extra>${style.label}</extra>`,
    };
  });
  if (lines) {
    const shared = { mode: "lines", hoverinfo: "skip" };
    traces.push(
      { ...shared, name: "Power curve", x: lines.wind_ms, y: lines.curve_kw, line: { color: INK, width: 2 } },
      {
        ...shared,
        name: "Envelope",
        x: [...lines.wind_ms, null, ...lines.wind_ms],
        y: [...lines.low_kw, null, ...lines.high_kw],
        line: { color: INK, width: 1, dash: "5px,4px" },
      },
    );
  }
  for (const { until, wind_ms, curve_kw } of earlier) {
    const line = { color: INK, width: 2, dash: "2px,3px" };
    traces.push({ mode: "lines", hoverinfo: "skip", name: `Curve up to ${until}`, x: wind_ms, y: curve_kw, line });
  }
  const narrow = element.clientWidth < 700;
  return plot(element, traces, {
    // A margin that fits itself has every point drawn again.
    xaxis: axis("Wind speed (m/s)", { range: frame.wind_ms, automargin: false }),
    yaxis: axis("Power (kW)", { range: frame.power_kw, automargin: false }),
    margin: { l: frame.power_kw[1] < 10000 ? 70 : 86, r: 10, t: 26, b: 50 },
    showlegend: true,
    legend: { itemsizing: "constant", ...(narrow ? LEGEND_ABOVE : {}) },
  }).then(() => element.on("plotly_click", ({ points }) => article.series?.open(points[0].customdata[2])));
}

function drawMonths(element, months) {
  const losses = Object.values(months);
  const traces = PALETTE.filter(({ code }) => losses.some((lost) => code in lost)).map((style) => ({
    type: "bar",
    x: Object.keys(months),
    y: losses.map((lost) => (lost[style.code] ?? 0) / 1000),
    name: style.label,
    marker: { color: style.colour, line: { color: "#fff", width: 0.5 }, pattern: { shape: style.pattern, fillmode: "overlay", fgcolor: "#fff", size: 6, solidity: 0.2 } },
    hovertemplate: "%{x|%b %Y}: %{y:,.1f} MWh",
  }));
  const every = [1, 2, 3, 6, 12].find((step) => losses.length / step <= element.clientWidth / 80) ?? 24;
  const layout = {
    barmode: "relative",
    xaxis: axis("", { type: "date", tickformat: "%b %Y", dtick: `M${every}`, showgrid: false, fixedrange: true, automargin: false }),
    yaxis: axis("Energy lost (MWh)", { fixedrange: true }),
    showlegend: true,
    legend: LEGEND_ABOVE,
  };
  return plot(element, traces, layout, { modeBarButtons: [["toImage"]] });
}

function drawCurve(element, bins) {
  const of = (name) => bins.map((bin) => bin[name]);
  const fill = of("rows").map((rows) => (rows < FULL_BIN_ROWS ? "#fff" : INK));
  const trace = {
    x: of("wind_speed_ms"),
    y: of("power_kw"),
    customdata: of("rows"),
    error_y: { array: of("power_std_kw"), color: "#8d97a3", thickness: 1, width: 2 },
    mode: "lines+markers",
    line: { color: INK, width: 1.2 },
    marker: { color: fill, size: 5, line: { color: INK, width: 1 } },
    hovertemplate: "%{x:.2f} m/s, %{y:,.0f} kW<br>%{customdata:,} rows<extra></extra>",
  };
  return plot(element, [trace], {
    xaxis: axis("Wind speed (m/s)", { rangemode: "tozero" }),
    yaxis: axis("Power (kW)", { rangemode: "tozero" }),
  });
}
