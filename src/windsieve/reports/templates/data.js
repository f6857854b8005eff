// Reading what Python put in the page, and writing numbers and times as it does.

const HOUR_MS = 3600e3;
const DAY_MS = 24 * HOUR_MS;

const bytesOf = (text) => new DataView(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);

// The inverse of packing.pack.
function unpack([exponent, text, wild]) {
  const bytes = bytesOf(text);
  return Array.from({ length: bytes.byteLength / 2 }, (_, i) => {
    const whole = bytes.getInt16(2 * i, true);
    if (whole === -32768) return wild[i] ?? null;
    return exponent < 0 ? whole / 10 ** -exponent : whole * 10 ** exponent;
  });
}

// The inverse of packing.pack_times, in milliseconds.
function unpackTimes([first, text]) {
  const bytes = bytesOf(text);
  return Array.from({ length: bytes.byteLength / 4 }, (_, i) => 1000 * (first + bytes.getUint32(4 * i, true)));
}

// A clock's reading is handled as if it were UTC, so the browser's zone plays no part.
const timeText = (ms) => new Date(ms).toISOString().slice(0, 19).replace("T", " ");

function timeOf(text) {
  const [day, clock = "00:00"] = text.split(/[ T]/);
  return Date.parse(`${day}T${clock.includes(":") ? clock : `${clock}:00`}Z`);
}

// Converts between UTC and the readings of the report zone's clock.
class Clock {
  constructor(changes) {
    this.changes = changes.map(([from, ahead]) => [1000 * from, 1000 * ahead]);
  }

  ahead(utc) {
    return (this.changes.findLast(([from]) => from <= utc) ?? this.changes[0])[1];
  }

  // The times that a reading can mean: two in autumn's repeated hour.
  meanings(reading) {
    const times = [-DAY_MS, DAY_MS].map((away) => reading - this.ahead(reading + away));
    const true_ = times.filter((utc) => utc + this.ahead(utc) === reading);
    return true_.length ? [...new Set(true_)] : times.slice(0, 1);
  }

  utc(text) {
    return this.meanings(timeOf(text))[0];
  }

  text(utc) {
    return timeText(utc + this.ahead(utc));
  }

  // To the minute if that is exact, and with its offset if it could mean two times.
  stamp(utc) {
    const ahead = this.ahead(utc);
    const offset = `${ahead < 0 ? "-" : "+"}${timeText(Math.abs(ahead)).slice(11, 16)}`;
    return this.text(utc).replace(/:00$/, "") + (this.meanings(utc + ahead).length > 1 ? offset : "");
  }
}

function grouped(number, decimals = 0) {
  if (number === null || number === undefined) return "–";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative" };
  return number.toLocaleString("en-GB", digits).replace("-", "−");
}

const mwh = (kwh) => (kwh > 0 && kwh < 5 ? "<0.01" : grouped(kwh === null ? null : kwh / 1000, 2));

function duration(ms) {
  const hours = ms / HOUR_MS;
  if (hours < 1) return `${+(60 * hours).toFixed(2)} min`;
  return hours < 72 ? `${+hours.toFixed(1)} h` : `${+(hours / 24).toFixed(1)} days`;
}

function mean(values) {
  const known = values.filter((value) => value !== null && value !== undefined);
  return known.length ? known.reduce((sum, value) => sum + value, 0) / known.length : null;
}

function median(values) {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

// An element. Text among its children stays text.
function make(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter(Boolean));
  return element;
}

function reasonLabel(number) {
  const { colour, marker, label, meaning } = PALETTE[number];
  const swatch = make("i", { class: `swatch ${marker}`, style: `background:${colour}` });
  return make("span", { class: "reason", title: meaning }, swatch, label);
}
