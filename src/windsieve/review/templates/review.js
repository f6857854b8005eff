// The controls that `windsieve review` adds to a page. After an edit the page is loaded again.

"use strict";
const API = `/${location.pathname.split("/")[1]}/api`;
// What an operator can tell from the plot. The others are the reader's or the published method's.
const MARKS = ["healthy", "stopped", "curtailed", "derated", "icing", "storm_shutdown", "wind_sensor", "frozen", "manual"];
const outcome = document.body.appendChild(make("div", { class: "outcome", tabindex: -1, "data-name": "outcome" }));

function action(title, onClick, more) {
  const button = make("button", { class: "act", type: "button", ...more }, title);
  button.addEventListener("click", onClick);
  return button;
}

function tell(words, failed, ...buttons) {
  outcome.classList.toggle("failed", failed);
  outcome.replaceChildren(make("p", { role: failed ? "alert" : "status" }, words), ...buttons);
}

function conclude(words, failed, ...buttons) {
  const back = document.activeElement;
  tell(words, failed, ...buttons, action("Close", () => (outcome.replaceChildren(), back?.focus())));
  outcome.focus({ preventScroll: true });
}

async function call(path, body) {
  const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(API + path, options).catch(() => {
    throw new Error("windsieve review does not answer. Start it again, and open its new address.");
  });
  const text = await response.text();
  if (response.ok) return JSON.parse(text);
  const { detail = text } = response.headers.get("Content-Type").includes("json") ? JSON.parse(text) : {};
  throw new Error(Array.isArray(detail) ? detail.map(({ loc, msg }) => `${loc.at(-1)}: ${msg}`).join("; ") : detail);
}

async function edit(path, body) {
  if (document.body.ariaBusy === "true") return;
  document.body.ariaBusy = "true";
  tell("Saving and publishing…", false);
  try {
    sessionStorage.setItem("edited", (await call(path, body)).edit_id);
    location.reload();
  } catch ({ message }) {
    document.body.ariaBusy = "false";
    conclude(`Not saved: ${message}`, true);
  }
}

function effectWords({ made_kwh, lost_kwh, moved_kwh, problem }) {
  if (problem) return `Saved, but not yet published: ${problem}`;
  if (made_kwh === null) return "Published, together with other changes.";
  const moves = Object.entries({ lost: lost_kwh, made: made_kwh }).filter(([, kwh]) => Math.abs(kwh) >= 0.5);
  const amount = (kwh) => (kwh < 1000 ? `${grouped(kwh)} kWh` : `${mwh(kwh)} MWh`);
  const words = moves.map(([name, kwh]) => `Energy ${name} ${kwh > 0 ? "rose" : "fell"} by ${amount(Math.abs(kwh))}.`);
  if (moved_kwh >= 0.5) words.push(`${amount(moved_kwh)} of the loss went to another cause.`);
  return words.join(" ") || "No energy changed.";
}

function editWords({ words, override, turbine_ids, undone, in_force }, article) {
  const [, span] = override ?? [];
  const stamp = (ms) => article.clock?.stamp(ms) ?? `${new Date(ms).toISOString().slice(0, 16).replace("T", " ")} UTC`;
  const when = span ? `, ${span.map((time) => stamp(1000 * time)).join(" to ")}` : "";
  const whose = article.dataset.turbine === undefined && turbine_ids.length === 1 ? `${turbine_ids[0]}: ` : "";
  const state = undone ? "Undone. " : in_force ? "" : "No longer in force, as its file has been changed. ";
  return `${state}${whose}${words}${when}${span ? "." : ""}`;
}

function undoButton({ edit_id, undone, in_force }) {
  const stands = in_force && !undone;
  return action(stands ? "Undo" : "Do again", () => edit(`/edits/${edit_id}`, { undone: stands }));
}

async function listEdits(article) {
  const { turbine } = article.dataset;
  const edits = await call(`/edits${turbine === undefined ? "" : `?turbine_id=${encodeURIComponent(turbine)}`}`);
  if (!edits.length) return;
  const lines = edits.map((one) =>
    make("li", {}, undoButton(one), make("span", {}, editWords(one, article), make("small", {}, effectWords(one.effect)))),
  );
  const list = make("section", { class: "edits", "data-name": "edits" }, make("h2", {}, "Latest edits"), make("ul", { class: "headlines scroll long" }, ...lines));
  const above = article.querySelector("[data-name=series], section:has([data-name=turbines])");
  if (above) above.after(list);
  else article.append(list);
  const made = edits.find(({ edit_id }) => edit_id === sessionStorage.getItem("edited"));
  sessionStorage.removeItem("edited");
  if (made) conclude(`${editWords(made, article)} ${effectWords(made.effect)}`, Boolean(made.effect.problem), undoButton(made));
}

const field = (title, input, more) => make("label", { ...more }, title, input);
const choice = (name, options) => make("select", { name }, ...options.map(([value, text]) => make("option", { value }, text)));
const noteField = () => field("Note", make("input", { name: "note", maxlength: 1000, autocomplete: "off" }), { class: "wide" });

function control(name, title, submit, fields, send) {
  const heading = make("h3", {}, title, make("span", { "data-name": "about" }));
  const row = make("div", { class: "fields" }, ...fields, make("button", { class: "act main" }, submit));
  const form = make("form", { class: "control", "data-name": name, "aria-label": title }, heading, row);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    send(Object.fromEntries(new FormData(form)));
  });
  return [form, heading.lastChild];
}

// What the rows in a span made, and how far that is from the curve, before anything is saved.
function spanWords(steps) {
  const kwh = (of) => steps.reduce((sum, step) => sum + (of(step) * (step.end - step.start)) / HOUR_MS, 0);
  const short = kwh(({ power_kw, expected_power_kw }) => (power_kw === null || expected_power_kw === null ? 0 : expected_power_kw - power_kw));
  const flagged = steps.filter((step) => step.reason).length;
  const against = `${mwh(Math.abs(short))} MWh ${short < 0 ? "over" : "under"} what is expected`;
  return `${grouped(steps.length)} rows, ${grouped(flagged)} flagged. They made ${mwh(kwh((step) => step.power_kw))} MWh, ${against}.`;
}

function markControl(article) {
  const { series, clock } = article;
  const styles = MARKS.map((code) => PALETTE.find((one) => one.code === code));
  const titles = { healthy: "Good: healthy", manual: "Bad: the reading is wrong" };
  const reason = choice("reason", styles.map(({ code, label }) => [code, titles[code] ?? `Bad: ${label.toLowerCase()}`]));
  const cause = choice("cause", [["", "Not stated"], ...Object.entries(CAUSES)]);
  const [start, end] = ["start", "end"].map((name) => make("input", { name, required: "", placeholder: "2024-03-01 06:00", autocomplete: "off" }));
  const fields = [field("From", start), field("Up to", end), field("Mark as", reason), field("Cause", cause), noteField()];
  const [form, about] = control("mark", "Mark a span", "Mark", fields, (values) => edit("/marks", { turbine_id: article.dataset.turbine, ...values }));
  about.textContent = "Drag over the chart, or hold Shift with the arrow keys. A cause holds for the whole event.";
  const offerCause = () => (cause.disabled = styles[reason.selectedIndex].category !== "operation");
  reason.addEventListener("change", offerCause);
  offerCause();
  article.addEventListener("selected", ({ detail: steps }) => {
    [start.value, end.value] = steps.length ? [steps[0].start, steps.at(-1).end].map((time) => clock.stamp(time)) : ["", ""];
    about.textContent = steps.length ? spanWords(steps) : "There are no rows there.";
  });
  for (const input of [start, end]) input.addEventListener("input", () => (about.textContent = ""));

  const drags = Object.entries({ Mark: true, Zoom: false }).map(([title, selects]) => {
    const button = make("button", { "aria-pressed": selects }, `Drag to ${title.toLowerCase()}`);
    button.addEventListener("click", () => {
      series.selects = selects;
      for (const other of drags) other.setAttribute("aria-pressed", other === button);
    });
    return button;
  });
  series.selects = true;
  article.querySelector("[data-name=zooms]").after(make("div", { class: "buttons hint" }, ...drags));
  article.querySelector("[data-name=ways]").textContent = "Click a time to ask about it, or use the arrow keys.";
  return form;
}

function causeControl(article) {
  const { series, clock } = article;
  const cause = choice("cause", Object.entries(CAUSES));
  const send = (values) => edit("/causes", { turbine_id: article.dataset.turbine, time_s: Math.floor(series.at / 1000), ...values });
  const [form, about] = control("cause", "Set this event's cause", "Set cause", [field("Cause", cause), noteField()], send);
  let shown;
  function follow() {
    const event = series.eventAt(series.at);
    form.hidden = !event?.cause;
    if (form.hidden || event === shown) return;
    [shown, cause.value] = [event, event.cause];
    about.textContent = `${PALETTE[event.reason].label} from ${clock.stamp(event.start)}. Its ${mwh(event.lost_energy_kwh)} MWh go to that cause.`;
  }
  article.addEventListener("viewed", follow);
  follow();
  return form;
}

function answerControls(card) {
  const answer = (word) => () => edit(`/findings/${card.dataset.finding}`, { answer: word });
  const accept = card.querySelector("[data-name=declaration]") && action("Accept", answer("accepted"), { class: "act main" });
  card.querySelector(".answer").append(make("p", {}, accept, action("Dismiss", answer("dismissed"))));
}

async function addControls(article) {
  article.querySelectorAll(".finding.open").forEach(answerControls);
  article.series?.section.append(markControl(article), causeControl(article));
  await listEdits(article).catch(({ message }) => conclude(`The edits could not be listed: ${message}`, true));
  article.dataset.controls = "added";
}

{
  const article = document.querySelector("article");
  if (article.dataset.state === "drawn") addControls(article);
  else article.addEventListener("drawn", () => addControls(article));
}
