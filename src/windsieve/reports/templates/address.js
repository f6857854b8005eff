// The address keeps the view: #turbine?from=2024-03-01T00:00:00Z&to=…&at=…&reason=stopped

const addressTime = (ms) => new Date(Math.round(ms / 1000) * 1000).toISOString().replace(".000", "");

function readAddress() {
  const [anchor, query] = location.hash.slice(1).split("?");
  return { anchor, ...Object.fromEntries(new URLSearchParams(query)) };
}

// With `jump`, the browser's Back button returns to the view before.
function keepInAddress(article, changes, jump = false) {
  const { anchor, ...held } = readAddress();
  const entries = Object.entries({ ...(anchor === article.id && held), ...changes }).filter(([, value]) => value);
  const query = String(new URLSearchParams(entries)).replaceAll("%3A", ":");
  history[jump ? "pushState" : "replaceState"](null, "", `#${article.id}${query && "?"}${query}`);
}
