// The series: which time is in view, which row is asked about, and the ways to move both.

// A view that the overview gives fewer points than this is drawn from single steps.
const FEWEST_POINTS = 250;
// The evidence for a long event is taken from this far on either side of the row.
const EVIDENCE_REACH_MS = 20 * DAY_MS;

class Series {
  constructor(element, data, events) {
    Object.assign(this, { element, data, events, article: element.closest("article") });
    this.section = element.closest("section");
    this.clock = this.article.clock;
    this.overview = unpackSteps(data.overview);
    this.extent = [this.overview[0].start, this.overview.at(-1).end];
    this.turn = 0;
    // `review` sets this, and a drag then selects a span instead of zooming.
    this.selects = false;
  }

  // Shows a span of this length about this time, or as near to it as the data reaches.
  centre(middle, length, at = this.at, jump = false) {
    const [first, last] = this.extent;
    length = Math.min(length, last - first);
    const start = Math.max(first, Math.min(middle - length / 2, last - length));
    return this.go(start, start + length, at, jump);
  }

  // Opens a time from elsewhere on the page, with its event in view.
  async open(at, span = this.eventAt(at)) {
    const { start, end } = span && span.end - span.start < EVIDENCE_REACH_MS ? span : { start: at, end: at };
    await this.centre((start + end) / 2, Math.max(DAY_MS, 2 * (end - start)), at, true);
    this.reveal();
  }

  reveal() {
    this.section.scrollIntoView();
    this.element.focus({ preventScroll: true });
  }

  go(start, end, at, jump = false) {
    const [from, to] = [start, end].map(addressTime);
    keepInAddress(this.article, { day: "", from, to, at: at !== undefined && addressTime(at) }, jump);
    return this.show(start, end, at);
  }

  // Shows what the address names, and says whether it names anything.
  async restore() {
    const { day = "", from, to, at } = readAddress();
    const [start, end, row] = [from, to, at].map(Date.parse);
    const asked = Number.isNaN(row) ? undefined : row;
    if (!Number.isNaN(timeOf(day))) {
      const [first, last] = [0, DAY_MS].map((later) => this.clock.utc(timeText(timeOf(day) + later)));
      const [worst] = byLoss(overlapping(this.events, first, last));
      await this.show(first, last, Math.max(first, worst?.start ?? first));
    } else if (start < end) await this.show(start, end, asked);
    else if (asked !== undefined) await this.show(asked - DAY_MS / 2, asked + DAY_MS / 2, asked);
    else {
      const [worst] = byLoss(this.events);
      const length = Math.min(Math.max(5 * DAY_MS, worst ? 2 * (worst.end - worst.start) : 0), this.extent[1] - this.extent[0]);
      const middle = worst ? (worst.start + worst.end) / 2 : Infinity;
      const first = Math.max(this.extent[0], Math.min(middle - length / 2, this.extent[1] - length));
      await this.show(first, first + length, worst?.start);
      return false;
    }
    return true;
  }

  eventAt(time) {
    return overlapping(this.events, time, time + 1)[0];
  }

  async show(start, end, at) {
    const turn = ++this.turn;
    Object.assign(this, { start, end, at });
    const coarse = overlapping(this.overview, start, end);
    const single = coarse.length < FEWEST_POINTS;
    const rows = single ? await rowsBetween(this.data.folder, start - HOUR_MS, end + HOUR_MS) : { steps: coarse, notes: {}, means: true };
    const neighbours = single ? await this.neighbours(start - HOUR_MS, end + HOUR_MS) : [];
    if (turn !== this.turn) return;
    await this.ask(turn);
    if (turn !== this.turn) return;
    const channels = Object.keys(this.data.overview.values);
    const meanMs = meanLength(rows.steps, end - start);
    this.scene = { start, end, clock: this.clock, frame: this.data.frame, channels, neighbours, meanMs, ...rows };
    this.describe();
    await this.draw();
    this.article.dispatchEvent(new Event("viewed"));
  }

  neighbours(start, end) {
    const own = async ([name, folder]) => ({ name, ...(await rowsBetween(folder, start, end)) });
    return Promise.all(Object.entries(this.data.neighbours).map(own));
  }

  // Explains the row at `this.at`.
  async ask(turn) {
    const box = this.section.querySelector("[data-name=why]");
    const { at } = this;
    this.step = undefined;
    if (at === undefined) return box.replaceChildren(make("p", { class: "sentence" }, "Click the chart to ask about a row."));
    const event = this.eventAt(at);
    const start = Math.max(at - EVIDENCE_REACH_MS, (event?.start ?? at) - DAY_MS);
    const end = Math.min(at + EVIDENCE_REACH_MS, (event?.end ?? at) + DAY_MS);
    const [rows, neighbours] = await Promise.all([rowsBetween(this.data.folder, start, end), this.neighbours(start, end)]);
    if (turn !== this.turn) return;
    const index = rows.steps.findIndex((step) => step.start <= at && at < step.end);
    if (index < 0) return box.replaceChildren(make("p", { class: "sentence" }, `There is no row for ${this.clock.stamp(at)}.`));
    this.step = rows.steps[index];
    explain(box, rows, index, event, neighbours, this.clock);
  }

  describe() {
    const { steps, meanMs, means, complete } = this.scene;
    const middle = steps[steps.length >> 1];
    const length = middle && duration(meanMs || middle.end - middle.start);
    let words = meanMs || means ? `Each point is the mean of ${length}.` : `Each point is one step of ${length}.`;
    if (!middle) words = "There are no rows in view.";
    if (complete === false) words = "Some rows could not be loaded: this page needs the folder “rows” beside its own.";
    this.section.querySelector("[data-name=resolution]").textContent = words;
    this.section.querySelector("[data-name=go]").value = this.clock.text(this.at ?? this.start).slice(0, 16);
  }

  draw() {
    const marks = [
      this.selection && { ...this.selection, fillcolor: "#0b5c9322", line: { color: "#0b5c93", width: 2, dash: "4px,3px" } },
      this.step && { start: this.step.start, end: this.step.start, line: { color: INK, width: 1 } },
    ].filter(Boolean);
    const { traces, layout, heightPx } = seriesFigure({ ...this.scene, marks }, this.element.clientWidth - 74);
    this.element.style.height = `${heightPx}px`;
    return plot(this.element, traces, { ...layout, height: heightPx }, { displayModeBar: false, doubleClick: "autosize" });
  }

  // Selects the steps that lie mostly between two times.
  async select(start, end) {
    const { steps } = await rowsBetween(this.data.folder, start, end);
    const inside = steps.filter((step) => start <= (step.start + step.end) / 2 && (step.start + step.end) / 2 < end);
    const chosen = inside.length ? inside : steps;
    this.selection = chosen.length ? { start: chosen[0].start, end: chosen.at(-1).end } : undefined;
    this.article.dispatchEvent(new CustomEvent("selected", { detail: chosen }));
    return this.draw();
  }

  // Arrows move to the next row, and with Shift they select as they go.
  async onKey(event) {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!way || event.altKey) return;
    event.preventDefault();
    const { start, end, step } = this;
    const stepMs = (this.stepMs = step ? step.end - step.start : this.stepMs);
    const from = step?.start ?? this.at;
    const wanted = stepMs && from !== undefined ? from + way * stepMs : (start + end) / 2;
    const at = Math.max(this.extent[0], Math.min(wanted, this.extent[1] - (stepMs ?? 1)));
    this.anchor = event.shiftKey ? (this.anchor ?? from ?? at) : undefined;
    await (at < start || at >= end ? this.centre(at, end - start, at) : this.go(start, end, at));
    if (this.selects && this.anchor !== undefined && at === this.at) {
      await this.select(Math.min(this.anchor, at), Math.max(this.anchor, at) + (stepMs ?? 1));
    }
  }

  listen() {
    const { element, section, clock } = this;
    element.on("plotly_relayout", (change) => {
      if (change["xaxis.autorange"]) this.go(...this.extent, this.at);
      else if ("xaxis.range[0]" in change || "xaxis.range[1]" in change) {
        const [start, end] = element.layout.xaxis.range.map((text) => clock.utc(text));
        if (this.selects) this.select(start, end);
        else this.go(start, end, this.at);
      }
    });
    element.on("plotly_click", ({ points: [{ customdata: at }] }) => {
      this.anchor = undefined;
      if (this.scene.meanMs || this.scene.means) this.centre(at, Math.min(this.end - this.start, 7 * DAY_MS), at, true);
      else this.go(this.start, this.end, at);
    });
    element.addEventListener("keydown", (event) => this.onKey(event));
    section.addEventListener("click", ({ target: { dataset } }) => {
      const [middle, length] = [(this.start + this.end) / 2, this.end - this.start];
      if (dataset.days) this.centre(this.at >= this.start && this.at < this.end ? this.at : middle, dataset.days * DAY_MS);
      if (dataset.move) this.centre(middle + 0.8 * dataset.move * length, length);
    });
    section.querySelector("[data-name=go]").form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.open(clock.utc(event.target.elements.time.value));
    });
    this.article.addEventListener("click", ({ target: { dataset } }) => {
      if (dataset.start) this.open(1000 * dataset.start, { start: 1000 * dataset.start, end: 1000 * dataset.end });
    });
  }
}

async function drawSeries(element, data, article) {
  const series = (article.series = new Series(element, data, article.events));
  const named = await series.restore();
  series.listen();
  if (named) series.reveal();
}
