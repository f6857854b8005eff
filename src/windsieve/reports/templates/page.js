// Sorts the tables, and shows the article and the view that the address names.

const CHARTS = {
  series: drawSeries, scatter: drawScatter, months: drawMonths, curve: drawCurve, days: drawDays, finding: drawFinding,
};

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const cells = [...body.rows].map((row) => row.cells[heading.cellIndex]);
  const numeric = cells.every((cell) => "value" in cell.dataset);
  const key = (cell) => (numeric ? cell.dataset.value : cell.textContent.trim());
  const largestFirst = heading.ariaSort ? heading.ariaSort === "ascending" : heading.matches(".number");
  const compare = numeric ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
  // Empty cells go last, whichever way the rest runs.
  cells.sort((a, b) => !key(a) - !key(b) || (largestFirst ? -1 : 1) * compare(key(a), key(b)));
  body.append(...cells.map((cell) => cell.parentElement));
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", largestFirst ? "descending" : "ascending");
}

async function drawArticle(article) {
  article.dataset.state = "drawing";
  const data = JSON.parse(article.querySelector("script").textContent);
  article.events = unpackEvents(data.events);
  article.clock = data.clock && new Clock(data.clock);
  article.showEvents = article.events.length ? listEvents(article, article.clock) : () => {};
  article.showEvents();
  const elements = [...article.querySelectorAll("[data-chart]:not(details *)")];
  await Promise.all(elements.map((element) => CHARTS[element.dataset.chart](element, data[element.dataset.chart], article)));
  article.dataset.state = "drawn";
  article.dispatchEvent(new Event("drawn", { bubbles: true }));
}

async function showAddress() {
  const articles = [...document.querySelectorAll("article")];
  const shown = articles.find((article) => article.id === readAddress().anchor) ?? articles[0];
  if (shown.hidden) scrollTo(0, 0);
  for (const article of articles) article.hidden = article !== shown;
  if (!shown.dataset.state) return drawArticle(shown);
  shown.showEvents();
  if (await shown.series?.restore()) shown.series.reveal();
}

for (const heading of document.querySelectorAll(".sortable thead th")) {
  heading.replaceChildren(make("button", {}, ...heading.childNodes));
  heading.addEventListener("click", () => sortBy(heading));
}
// A chart that is folded away has no width to be drawn in.
for (const fold of document.querySelectorAll(".findings details")) {
  const draw = () => fold.querySelectorAll("[data-chart]").forEach((element) => drawFinding(element));
  fold.addEventListener("toggle", draw, { once: true });
}
addEventListener("hashchange", showAddress);
showAddress();
