// What all the charts share.

const INK = "#1c2733";
const SOFT = "#566270";

// Plotly reads tags in its labels.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function axis(title, more) {
  return {
    title: { text: title, standoff: 10, font: { color: SOFT } },
    gridcolor: "#edf0f3",
    zerolinecolor: "#d3d8de",
    tickfont: { color: SOFT, size: 12 },
    exponentformat: "none",
    separatethousands: true,
    automargin: true,
    ...more,
  };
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
