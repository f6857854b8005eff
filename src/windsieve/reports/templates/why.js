// Why a row is as it is: one sentence of evidence, and what the log, a mode or an override says.

const SOURCES = { override: "an override", log: "the log", mode: "a mode", data: "the data" };

// What it could have made may be by its neighbours, and then need not follow from its own wind.
const stood = (f) => `Stood still for ${f.time}, and could have made ${f.offered}. Its anemometer read ${f.wind}.`;
const fellShort = (f) => `Made ${f.power} for ${f.time} while the wind offered ${f.offered}`;
const EVIDENCE = {
  healthy: (f) => `Made ${f.power} in ${f.wind} of wind, where ${f.expected} is expected.`,
  curtailed: (f) => `Held at ${f.level} for ${f.time} while the wind offered ${f.offered}.`,
  stopped: stood,
  zero_power: stood,
  negative_power: stood,
  derated: (f) => `${fellShort(f)}.`,
  icing: (f) => `${fellShort(f)}, at ${f.temperature}.`,
  storm_shutdown: (f) => `Shut down for ${f.time} in ${f.wind} of wind.`,
  start_stop: (f) => `Ran for only a part of the time, and made ${f.power} while the wind offered ${f.offered}.`,
  frozen: (f) => `The logger repeated ${f.power} for ${f.time}, in ${f.winds} of wind.`,
  wind_sensor: (f) => `The anemometer read ${f.wind} for ${f.time}, while the turbine made ${f.power}, as in ${f.trueWind}.`,
  scatter: (f) => `It read ${f.power} in ${f.wind} of wind, where ${f.expected} is expected.`,
  out_of_range: (f) => `No turbine of this rating reads ${f.power} in ${f.wind} of wind.`,
  gap: (f) => `No reading arrived for ${f.time}.`,
  missing: (f) => `For ${f.time}, the readings lack their ${f.lacking}.`,
  manual: (f) => `An operator marked ${f.time} as bad.`,
};

// The steps that the evidence is taken from: those of the row's reason in its event, or else its run.
function alike(steps, index, event) {
  const { reason } = steps[index];
  if (!reason) return [steps[index]];
  if (event?.reason === reason) return overlapping(steps, event.start, event.end).filter((step) => step.reason === reason);
  const first = steps.findLastIndex((step, i) => i < index && step.reason !== reason) + 1;
  const end = steps.findIndex((step, i) => i > index && step.reason !== reason);
  return steps.slice(first, end < 0 ? undefined : end);
}

function evidence(run, lengthMs, note) {
  const of = (name) => mean(run.map((step) => step[name]));
  const amount = (value, unit, decimals) => (value === null ? `an unknown ${unit.name}` : grouped(value, decimals) + unit.sign);
  const kw = (value) => amount(value, { name: "power", sign: " kW" }, 0);
  const ms = (value) => amount(value, { name: "speed", sign: " m/s" }, 1);
  const winds = run.map((step) => step.wind_speed_ms).filter((wind) => wind !== null).sort((a, b) => a - b);
  const powers = run.map((step) => step.power_kw).filter((power) => power !== null);
  const absent = { power: "power_kw", wind: "wind_speed_ms" };
  const facts = {
    time: duration(lengthMs),
    power: kw(of("power_kw")),
    level: kw(powers.length ? median(powers) : null),
    offered: kw(of("power_clean_kw") ?? of("expected_power_kw")),
    expected: kw(of("expected_power_kw")),
    wind: ms(of("wind_speed_ms")),
    winds: winds[0] < winds.at(-1) ? `${grouped(winds[0], 1)} to ${ms(winds.at(-1))}` : ms(winds[0] ?? null),
    trueWind: ms(of("wind_speed_clean_ms")),
    temperature: amount(of("temperature_c"), { name: "temperature", sign: " °C" }, 1),
    lacking: Object.keys(absent).filter((name) => run.some((step) => step[absent[name]] === null)).join(" or ") || "values",
  };
  const { code, label, meaning } = PALETTE[run[0].reason];
  const isMarked = run[0].reason && note?.split(/[:;]/)[0].trim().toLowerCase() === code;
  if (isMarked) return `Marked as ${label.toLowerCase()} for ${facts.time}. ${EVIDENCE.healthy(facts)}`;
  return EVIDENCE[code]?.(facts) ?? `${meaning}: ${facts.power} in ${facts.wind} of wind, for ${facts.time}.`;
}

// Fills `box` for the step at `index`. `rows` reaches beyond its event, unless that is very long.
function explain(box, { steps, notes }, index, event, neighbours, clock) {
  const step = steps[index];
  const run = alike(steps, index, event);
  const isCut = event?.reason === step.reason && (event.start < steps[0].start || event.end > steps.at(-1).end);
  const lengthMs = isCut ? event.end - event.start : run.reduce((sum, one) => sum + one.end - one.start, 0);
  const theirs = neighbours.flatMap((one) => overlapping(one.steps, run[0].start, run.at(-1).end));
  const around = mean(theirs.map((one) => one.power_kw));
  const facts = {
    Event: event && `${PALETTE[event.reason].label}, ${clock.stamp(event.start)} to ${clock.stamp(event.end)}`,
    Cause: event?.cause && (event.cause === "unknown" ? "Not known" : `${CAUSES[event.cause]}, by ${SOURCES[event.cause_source]}`),
    Lost: event?.cause && `${mwh(event.lost_energy_kwh)} MWh`,
    Neighbours: around !== null && `${grouped(around)} kW on average meanwhile`,
  };
  for (const [kind, name] of Object.entries(LANES)) facts[name] = overlapping(notes[kind] ?? [], step.start, step.end)[0]?.text;
  const listed = Object.entries(facts).filter(([, text]) => text);
  box.replaceChildren(
    make("p", { class: "row" }, make("b", { "data-name": "time" }, clock.stamp(step.start)), " ", reasonLabel(step.reason)),
    make("p", { class: "sentence", "data-name": "evidence" }, evidence(run, lengthMs, facts.Override)),
    make("dl", {}, ...listed.map(([name, text]) => make("div", {}, make("dt", {}, name), make("dd", {}, text)))),
  );
}
