// A turbine's time steps. Each month is fetched when it is first in view.

const CHANNELS = [
  "reason", "power_kw", "power_clean_kw", "expected_power_kw", "wind_speed_ms", "wind_speed_clean_ms",
  "pitch_deg", "temperature_c",
];
const asked = new Map();
const awaited = new Map();

// Each file of rows calls this.
function arrived(key, content) {
  awaited.get(key)(content);
}

// What a single-file report holds under this key, or else the file beside the pages. Null if neither does.
function fetchRows(key) {
  if (!asked.has(key)) {
    asked.set(key, new Promise((resolve) => {
      const held = document.getElementById(key);
      if (held) return resolve(JSON.parse(held.textContent));
      awaited.set(key, resolve);
      const script = make("script", { src: `../rows/${key}.js` });
      script.onerror = () => {
        asked.delete(key);
        resolve(null);
      };
      document.head.append(script);
    }));
  }
  return asked.get(key);
}

// One object for each step, with its `start` and `end`.
function unpackSteps(packed) {
  if (!packed.steps) {
    const values = Object.entries(packed.values).map(([name, one]) => [name, unpack(one)]);
    const times = packed.time_s.flatMap(([first, length, count]) =>
      Array.from({ length: count }, (_, i) => [1000 * (first + i * length), 1000 * length]),
    );
    const empty = Object.fromEntries(CHANNELS.map((name) => [name, null]));
    packed.steps = times.map(([start, length], i) => {
      const step = { ...empty, start, end: start + length };
      for (const [name, own] of values) step[name] = own[i];
      return step;
    });
  }
  return packed.steps;
}

const overlapping = (spans, start, end) => spans.filter((one) => one.end > start && one.start < end);

// The steps from `start` to `end`, and the spans of the log, the modes and the overrides.
async function rowsBetween(folder, start, end) {
  const [first, last] = [start, end - 1].map((time) => timeText(time).slice(0, 7));
  const names = (await fetchRows(`${folder}/months`))?.filter((name) => name >= first && name <= last);
  const fetched = await Promise.all((names ?? []).map((name) => fetchRows(`${folder}/${name}`)));
  const months = fetched.filter(Boolean);
  const notes = {};
  for (const [kind, spans] of months.flatMap((month) => Object.entries(month.notes))) {
    notes[kind] ??= [];
    for (const [from, to, text] of spans) {
      const before = notes[kind].at(-1);
      if (before?.text === text && before.end === 1000 * from) before.end = 1000 * to;
      else notes[kind].push({ start: 1000 * from, end: 1000 * to, text });
    }
  }
  return {
    steps: overlapping(months.flatMap(unpackSteps), start, end),
    notes,
    means: months.some((month) => month.means),
    complete: Boolean(names) && months.length === names.length,
  };
}
