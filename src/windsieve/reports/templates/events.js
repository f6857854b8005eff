// The table of events. It holds them all, and draws a page at a time.

const PAGE_EVENTS = 25;
const FILTERS = ["since", "until", "reason", "cause", "least", "unexplained"];

// One object for each event, from a list for each column.
function unpackEvents(columns) {
  const events = (columns?.start ?? []).map(() => ({}));
  for (const [name, values] of Object.entries(columns ?? {})) {
    const scale = name === "start" || name === "end" ? 1000 : 0;
    values.forEach((value, i) => (events[i][name] = scale ? scale * value : value));
  }
  return events;
}

// The costliest first, then the longest.
const byLoss = (events) =>
  events.toSorted((a, b) => (b.lost_energy_kwh ?? -Infinity) - (a.lost_energy_kwh ?? -Infinity) || b.hours - a.hours);

function eventRow(event, clock, opens, withLog) {
  const cell = (name, ...content) => make("td", { "data-name": name }, ...content);
  const number = (name, text) => make("td", { class: "number", "data-name": name, "data-value": event[name] ?? "" }, text);
  const mark = (text) => text && make("span", { class: "mark" }, text);
  const start = clock.stamp(event.start);
  const span = { class: "link", "data-start": event.start / 1000, "data-end": event.end / 1000 };
  const source = event.cause && event.cause_source !== "data" && event.cause_source;
  return make(
    "tr", {},
    make("th", { scope: "row" }, opens ? make("button", span, start) : start),
    cell("reason", reasonLabel(event.reason), " ", mark(event.farm_wide && "Whole farm")),
    cell("cause", CAUSES[event.cause], " ", mark(source && source[0].toUpperCase() + source.slice(1))),
    number("hours", duration(event.hours * HOUR_MS)),
    number("cap_kw", grouped(event.cap_kw)),
    number("lost_energy_kwh", mwh(event.lost_energy_kwh)),
    ...(withLog ? ["log_message", "log_category"] : []).map((name) => make("td", { class: "words", "data-name": name }, event[name])),
  );
}

function listEvents(article, clock) {
  const section = article.querySelector("[data-name=all-events]");
  const [form, table] = ["form", "table"].map((tag) => section.querySelector(tag));
  const headings = [...table.querySelectorAll("[data-sort]")];
  const collator = new Intl.Collator("en", { numeric: true });
  const view = {};

  function chosen() {
    const { since, until, reason, cause, least, unexplained, sort } = view;
    const [start, end] = [since ? clock.utc(since) : -Infinity, until ? clock.utc(timeText(timeOf(until) + DAY_MS)) : Infinity];
    const events = overlapping(byLoss(article.events), start, end).filter(
      (event) =>
        (!reason || PALETTE[event.reason].code === reason) && (!cause || event.cause === cause) &&
        (!least || event.lost_energy_kwh >= 1000 * least) && (!unexplained || event.unexplained),
    );
    const [name, way] = [sort.replace("-", ""), sort.startsWith("-") ? -1 : 1];
    const key = (event) => (name === "reason" ? PALETTE[event.reason].label : name === "cause" ? CAUSES[event.cause] : event[name]);
    const compare = (a, b) => (typeof a === "string" ? collator.compare(a, b) : a - b);
    // Empty cells go last, whichever way the rest runs.
    return events.sort((a, b) => (key(a) == null) - (key(b) == null) || way * compare(key(a) ?? 0, key(b) ?? 0));
  }

  function show(changes) {
    Object.assign(view, changes);
    const events = chosen();
    const pages = Math.max(Math.ceil(events.length / PAGE_EVENTS), 1);
    view.page = Math.max(1, Math.min(Math.floor(view.page) || 1, pages));
    const first = (view.page - 1) * PAGE_EVENTS;
    const shown = events.slice(first, first + PAGE_EVENTS);
    const [opens, withLog] = ["[data-chart=series]", "[data-sort=log_message]"].map((one) => article.querySelector(one));
    table.tBodies[0].replaceChildren(...shown.map((event) => eventRow(event, clock, opens, withLog)));
    const lost = events.reduce((sum, event) => sum + event.lost_energy_kwh, 0);
    section.querySelector("[data-name=count]").textContent = events.length
      ? `${grouped(first + 1)} to ${grouped(first + shown.length)} of ${grouped(events.length)} events, which lost ${mwh(lost)} MWh.`
      : "No event passes these filters.";
    for (const button of section.querySelectorAll("[data-turn]")) {
      button.setAttribute("aria-disabled", view.page === (button.dataset.turn < 0 ? 1 : pages));
    }
    for (const { dataset, parentElement } of headings) {
      const order = { [dataset.sort]: "ascending", [`-${dataset.sort}`]: "descending" }[view.sort];
      if (order) parentElement.setAttribute("aria-sort", order);
      else parentElement.removeAttribute("aria-sort");
    }
  }

  function change(changes) {
    show({ page: 1, ...changes });
    keepInAddress(article, { ...changes, page: view.page > 1 && view.page });
  }

  const fields = FILTERS.map((name) => form.elements[name]).filter(Boolean);
  const isBox = (field) => field.type === "checkbox";
  const values = () => Object.fromEntries(fields.map((field) => [field.name, isBox(field) ? field.checked && "yes" : field.value]));
  form.addEventListener("input", () => change(values()));
  form.addEventListener("submit", (event) => event.preventDefault());
  section.addEventListener("click", ({ target }) => {
    const { sort, turn } = target.closest("button")?.dataset ?? {};
    const usual = target.closest(".number") ? `-${sort}` : sort;
    if (sort) change({ sort: view.sort === sort ? `-${sort}` : view.sort === `-${sort}` ? sort : usual });
    if (turn) change({ page: view.page + +turn });
  });
  return () => {
    const address = readAddress();
    for (const field of fields) field[isBox(field) ? "checked" : "value"] = address[field.name] ?? "";
    show({ ...values(), sort: address.sort ?? "-lost_energy_kwh", page: +address.page });
  };
}
