// What the map, the plots and the readout share. BokehJS draws; a name is never more than text to it.

const INK = "#1c2430", MUTED = "#5d6877", RULE = "#e4e8ed", ALARM = "#c8102e";
const DASHES = [[], [7, 4], [8, 3, 2, 3], [2, 3], [12, 4], [12, 3, 2, 3]];
const FONT = "system-ui, sans-serif";
const IS_TOUCH = matchMedia("(pointer: coarse)").matches;

const byId = (id) => document.getElementById(id);
const numbers = (values) => Float64Array.from(values, (each) => each ?? NaN);

// Names come from users' files, so they only ever enter the page through textContent.
function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function figure(value, digits = 0) {
  if (value === null) return "–";
  return value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

function systemStyle(run, n) {
  return { line_color: run.systems[n].colour, line_width: 1.6, line_dash: { value: DASHES[n % DASHES.length] } };
}

// One plot, which fills the element that it is shown in.
class Chart {
  static all = [];

  constructor(id, { left = 46, axes = "xy" } = {}) {
    Object.assign(this, { box: byId(id), x: new Bokeh.Range1d(), y: new Bokeh.Range1d() });
    this.plot = Bokeh.Plotting.figure({
      x_range: this.x, y_range: this.y, tools: [], toolbar_location: null, sizing_mode: "stretch_both",
      x_axis_location: axes.includes("x") ? "below" : null, y_axis_location: axes.includes("y") ? "left" : null,
      min_border: axes ? 6 : 0, min_border_left: left, outline_line_color: null, lod_threshold: null,
    });
    for (const axis of this.plot.axes) {
      axis.setv({
        axis_line_color: null, major_tick_line_color: null, minor_tick_line_color: null, major_label_standoff: 0,
        major_label_text_font: FONT, major_label_text_font_size: "11px", major_label_text_color: MUTED,
        formatter: new Bokeh.BasicTickFormatter({ use_scientific: false }),
      });
      if (this.plot.yaxes.includes(axis)) axis.ticker.desired_num_ticks = 3;
    }
    for (const grid of this.plot.grids) grid.grid_line_color = axes ? RULE : null;
    Chart.all.push(this);
  }

  // A layer of one `glyph`, whose `columns` come from the data that its `set` is given.
  layer(glyph, columns, look) {
    const source = new Bokeh.ColumnDataSource({ data: Object.fromEntries(columns.map((key) => [key, []])) });
    const fields = Object.fromEntries(columns.map((key) => [key, { field: key }]));
    const leading = columns.length === 1 ? Object.values(fields) : [];  // as a glyph of one column wants it
    const renderer = this.plot[glyph](...leading, { ...(leading.length ? {} : fields), ...look, source });
    return { renderer, source, set: (data) => { source.data = data; } };
  }

  line(look) {
    return this.layer("line", ["x", "y"], look);
  }

  async show() {
    this.view = await Bokeh.Plotting.show(this.plot, this.box);
  }

  // From values on the axes to pixels from the top left of its element, and back.
  toPixels(x, y = 0) {
    return [this.view.frame.x_scale.compute(x), this.view.frame.y_scale.compute(y)];
  }

  under({ clientX, clientY }) {
    const { left, top } = this.box.getBoundingClientRect();
    return [this.view.frame.x_scale.invert(clientX - left), this.view.frame.y_scale.invert(clientY - top)];
  }

  onRedraw(act) {
    this.view.repainted.connect(act);
  }
}

function setRange(range, [start, end]) {
  range.setv({ start, end });
}

function zoom(range, factor) {
  const middle = (range.start + range.end) / 2, half = (factor * (range.end - range.start)) / 2;
  setRange(range, [middle - half, middle + half]);
}

// The least and the greatest of some columns, with `room` times their span added on each side.
function extent(columns, room = 0) {
  let low = Infinity, high = -Infinity;
  for (const values of columns) {
    for (const each of values) {
      if (each < low) low = each;
      if (each > high) high = each;
    }
  }
  return low > high ? [0, 1] : [low - room * (high - low), high + room * (high - low)];
}

function least(items, cost) {
  let best, bestCost = Infinity;
  for (const item of items) {
    const itemCost = cost(item);
    if (itemCost < bestCost) [best, bestCost] = [item, itemCost];
  }
  return best;
}

// Calls `acts[name]` when the button with that data-act is pressed.
function onButtons(id, acts) {
  byId(id).addEventListener("click", (event) => acts[event.target.dataset.act]?.(event.target));
}

function stopsBetween(start, stop) {
  return Array.from({ length: stop - start }, (_, n) => start + n);
}

// The points of a flight that can be pointed at: those with a spectrum, if it has any.
function stopsOf(flight) {
  return flight.spectra?.stops ?? stopsBetween(flight.start, flight.stop);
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
    const psds = Float64Array.from(bytesOf(base64), (each) => (each ? lowestDb + stepDb * each : NaN));
    return flight.spectra.stops.map((_, n) => psds.subarray(n * width, (n + 1) * width));
  };
  packed.whole ??= { interference: unpack(packed.interference), signals: packed.signals.map(unpack), sources: packed.sources };
  return packed.whole;
}

// A plot cannot lay itself out again while a page is being printed, so a picture of it stands in.
addEventListener("beforeprint", () => {
  for (const { box, view } of Chart.all.filter((each) => each.view && each.box.clientWidth)) {
    if (box.nextElementSibling?.className === "printed") box.nextElementSibling.remove();
    const picture = element("div", "", "printed");
    picture.append(view.export("png").canvas);
    box.after(picture);
  }
});
