// What all the charts share.

const INK = "#1c2733";
const SOFT = "#566270";

// Plotly reads tags in its labels.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const LONGEST_LABEL = 28;
const shortened = (name) => (name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name);

function axis(title, more) {
  return {
    title: { text: title, standoff: 10, font: { color: SOFT, size: 13 } },
    gridcolor: "#edf0f3",
    zerolinecolor: "#d3d8de",
    tickfont: { color: SOFT, size: 12 },
    exponentformat: "none",
    separatethousands: true,
    automargin: true,
    ...more,
  };
}

function timeAxis(more) {
  const formats = [[DAY_MS - 1, "%H:%M\n%-d %b %Y"], [27 * DAY_MS, "%-d %b\n%Y"], [null, "%b %Y"]];
  const tickformatstops = formats.map(([longest, value]) => ({ dtickrange: [null, longest], value }));
  return axis("", { type: "date", tickformatstops, ...more });
}

const LEGEND_ABOVE = { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" };

function plot(element, traces, layout, config) {
  const font = { family: getComputedStyle(document.body).fontFamily, size: 13, color: INK };
  const margin = { l: 64, r: 10, t: 26, b: 30 };
  return Plotly.react(element, traces, { font, margin, hoverlabel: { namelength: -1 }, ...layout }, {
    responsive: true,
    displaylogo: false,
    showTips: false,
    // Plotly's own set of buttons has one that uploads the chart.
    showSendToCloud: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    toImageButtonOptions: { filename: element.dataset.chart, scale: 2 },
    ...config,
  });
}
