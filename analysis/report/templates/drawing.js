// What the map, the plots and the readout share.

const INK = "#1c2430", MUTED = "#5d6877", RULE = "#e4e8ed", ALARM = "#c8102e";
const DASHES = ["solid", "dash", "dashdot", "dot", "longdash", "longdashdot"];
const FONT = { family: "system-ui, sans-serif", size: 12, color: INK };
const AXIS = { gridcolor: RULE, zeroline: false, tickfont: { color: MUTED, size: 11 } };

const byId = (id) => document.getElementById(id);

// Names come from users' files. They enter the page through textContent, or through `plain`.
function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function plain(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("$", "&#36;");
}

function figure(value, digits = 0) {
  if (value === null) return "–";
  return value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

function line(x, y, style, more = {}) {
  return { x, y, mode: "lines", line: style, hoverinfo: "skip", ...more };
}

function systemStyle(run, n) {
  return { color: run.systems[n].colour, width: 1.6, dash: DASHES[n % DASHES.length] };
}

function plotConfig(buttons, more = {}) {
  const bar = buttons ? { displayModeBar: true, modeBarButtons: [buttons] } : { staticPlot: true };
  return { displaylogo: false, showTips: false, typesetMath: false, ...bar, ...more };
}

// From a value on an axis to its part of the way along it, and back.
const toPart = ([from, to], value) => (value - from) / (to - from);
const fromPart = ([from, to], part) => from + part * (to - from);

function least(items, cost) {
  let best, bestCost = Infinity;
  for (const item of items) {
    const itemCost = cost(item);
    if (itemCost < bestCost) [best, bestCost] = [item, itemCost];
  }
  return best;
}

// The points of a flight that can be pointed at: those with a spectrum, if it has any.
function stopsOf(flight) {
  return flight.spectra?.stops ?? Array.from({ length: flight.stop - flight.start }, (_, n) => flight.start + n);
}

function bytesOf(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  return bytes;
}

// The spectra of a flight in one direction, as [stop][offset] in dB. They are unpacked at first use.
function spectraOf(run, flight, way) {
  const packed = flight.spectra.links[way], width = run.offsetsKhz.length, { lowestDb, stepDb } = run.psdScale;
  const unpack = (base64) => {
    const psds = Array.from(bytesOf(base64), (each) => (each ? lowestDb + stepDb * each : null));
    return flight.spectra.stops.map((_, n) => psds.slice(n * width, (n + 1) * width));
  };
  packed.whole ??= { interference: unpack(packed.interference), signals: packed.signals.map(unpack), sources: packed.sources };
  return packed.whole;
}
