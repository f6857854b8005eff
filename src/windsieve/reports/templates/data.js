// Reading what Python put in the page.

const DAY_MS = 86400e3;

// The inverse of packing.pack.
function unpack([exponent, text, wild]) {
  const bytes = new DataView(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  return Array.from({ length: bytes.byteLength / 2 }, (_, i) => {
    const whole = bytes.getInt16(2 * i, true);
    if (whole === -32768) return wild[i] ?? null;
    return exponent < 0 ? whole / 10 ** -exponent : whole * 10 ** exponent;
  });
}

// Times are the report zone's clock readings, handled as if UTC: the browser's zone plays no part.
const timeText = (ms) => new Date(ms).toISOString().slice(0, 19).replace("T", " ");

function timeOf(text) {
  const [day, clock = "00:00"] = text.split(" ");
  return Date.parse(`${day}T${clock.includes(":") ? clock : `${clock}:00`}Z`);
}

const grouped = (number) => number.toLocaleString("en-GB");
