// The plots along one flight, on one axis of time, and the distributions of a fleet.

const UNDER_NOISE_DB = 30, SHADED_DB = [-30, 20];

class FlightPlots {
  // `onTime(seconds)` is told where the pointer is.
  constructor(run, state, onTime) {
    Object.assign(this, { run, state, onTime });
    const panel = (id, axes = "y") => new Chart(id, { axes });
    this.charts = { rates: panel("rates"), levels: panel("levels"), psd: panel("psd"), feet: panel("feet", "xy") };
    const { rates, levels, psd, feet } = this.charts, charts = Object.values(this.charts);
    this.minutes = rates.x;
    for (const { x } of charts) x.change.connect(() => charts.forEach((other) => setRange(other.x, [x.start, x.end])));
    this.picture = psd.layer("image_url", ["url", "x", "y", "w", "h"], { anchor: "top_left" });
    this.outages = charts.map((each) => each.layer("vstrip", ["x0", "x1"], { color: ALARM, alpha: 0.16 }));
    this.handovers = charts.map((each) => each.layer("vspan", ["x"], { line_color: MUTED, line_dash: "dotted" }));
    this.rates = run.systems.map((_, n) => rates.line(systemStyle(run, n)));
    this.levels = {
      noise: levels.line({ line_color: MUTED, line_dash: "dashed" }),
      interference: levels.line({ line_color: run.interferenceColour, line_width: 1.3 }),
      signal: levels.line({ line_color: INK, line_width: 1.3 }),
    };
    this.edges = [0, 1].map(() => psd.line({ line_color: run.systems[run.featured].colour, line_width: 1.3 }));
    this.altitude = feet.layer("varea", ["x", "y2"], { y1: 0, fill_color: "#c9d1db", fill_alpha: 0.7 });
    this.drags = charts.map(({ plot }) => {
      const tools = { zoom: new Bokeh.BoxZoomTool({ dimensions: "width" }), pan: new Bokeh.PanTool({ dimensions: "width" }) };
      plot.add_tools(tools.zoom, tools.pan);
      plot.toolbar.active_drag = IS_TOUCH ? null : tools.zoom;  // there a drag must scroll the page
      return tools;
    });
  }

  async show() {
    const { rates } = this.charts, frame = byId("plots");
    await Promise.all(Object.values(this.charts).map((each) => each.show()));
    rates.onRedraw(() => this.mark());
    const point = (event) => {
      const [at] = rates.under(event);
      if (at >= this.minutes.start && at <= this.minutes.end) this.onTime(60 * at);
    };
    for (const kind of ["pointermove", "pointerdown"]) frame.addEventListener(kind, point, true);
    frame.addEventListener("dblclick", () => this.fit(), true);
    const drag = (button) => {
      for (const each of button.parentElement.querySelectorAll("[aria-pressed]")) each.ariaPressed = each === button;
      for (const tools of this.drags) tools[button.dataset.act].active = true;
    };
    if (IS_TOUCH) byId("plot-tools").querySelector("[aria-pressed]").ariaPressed = false;
    onButtons("plot-tools", {
      zoom: drag, pan: drag, in: () => zoom(this.minutes, 0.5), out: () => zoom(this.minutes, 2), all: () => this.fit(),
    });
  }

  own(values) {
    return numbers(values.slice(this.state.flight.start, this.state.flight.stop));
  }

  fit() {
    const [first, last] = extent([this.own(this.run.points.t)]);
    setRange(this.minutes, [first / 60, Math.max(last, first + 6) / 60]);
  }

  draw() {
    const { run, state, charts } = this, link = run.links[state.way], x = this.own(run.points.t).map((each) => each / 60);
    const rates = link.systems.map((system) => this.own(system.kbps));
    rates.forEach((y, n) => this.rates[n].set({ x, y }));
    setRange(charts.rates.y, extent([...rates, [0, 100]], 0.04));

    const floor = extent([this.own(link.noise), [-100]])[0] - UNDER_NOISE_DB;
    const levels = Object.keys(this.levels).map((key) => this.own(link[key]).map((each) => Math.max(each, floor)));
    Object.values(this.levels).forEach((layer, n) => layer.set({ x, y: levels[n] }));
    setRange(charts.levels.y, extent([...levels, [floor, -80]], 0.04));

    const feet = this.own(run.points.feet);
    this.altitude.set({ x, y2: feet });
    setRange(charts.feet.y, extent([feet, [0, 500]], 0.04));
    charts.psd.box.parentElement.hidden = !state.flight.spectra;
    if (state.flight.spectra) this.drawPsd();
    this.drawEvents(x);
    this.fit();
    const { logged } = state.flight;
    byId("sampled").textContent = x.length < logged ? `The plots show ${figure(x.length)} of the flight's ${figure(logged)} logged instants.` : "";
  }

  // The interference PSD as a picture, with the edges of what the featured system sends.
  drawPsd() {
    const { run, state } = this, { offsetsKhz } = run, { interference, signals } = spectraOf(run, state.flight, state.way);
    const x = state.flight.spectra.stops.map((n) => run.points.t[n] / 60), [bottom, top] = extent([offsetsKhz]);
    const step = (x.at(-1) - x[0]) / (x.length - 1) || 0.1;
    const url = shadedPicture(interference, run.interferenceColour);
    this.picture.set({ url: [url], x: [x[0] - step / 2], y: [top], w: [step * x.length], h: [top - bottom] });
    ["findIndex", "findLastIndex"].forEach((find, n) => this.edges[n].set({
      x, y: signals[run.featured].map((psd) => offsetsKhz[psd[find](Number.isFinite)] ?? NaN),
    }));
    setRange(this.charts.psd.y, [bottom, top]);
  }

  // Handovers and outages.
  drawEvents(minutes) {
    const { run, state } = this, { outages } = run, station = run.points.station.slice(state.flight.start, state.flight.stop);
    const x = minutes.filter((_, n) => n && station[n] && station[n - 1] && station[n] !== station[n - 1]);
    const lost = outages.flight.flatMap((id, n) => (id === state.flight.id && outages.direction[n] === run.directions[state.way] ? [n] : []));
    const [x0, x1] = [outages.from_s, outages.until_s].map((times) => lost.map((n) => times[n] / 60));
    for (const each of this.handovers) each.set({ x });
    for (const each of this.outages) each.set({ x0, x1 });
  }

  mark() {
    const at = this.run.points.t[this.state.point] / 60, cursor = byId("cursor");
    cursor.hidden = !(at >= this.minutes.start && at <= this.minutes.end);
    cursor.style.left = `${this.charts.rates.toPixels(at)[0]}px`;
  }
}

// PSDs as [instant][offset], the stronger the more opaque.
function shadedPicture(psds, colour) {
  const canvas = Object.assign(document.createElement("canvas"), { width: psds.length, height: psds[0].length });
  const image = new ImageData(canvas.width, canvas.height), rgb = [1, 3, 5].map((n) => parseInt(colour.slice(n, n + 2), 16));
  psds.forEach((psd, column) => psd.forEach((db, n) => {
    const at = 4 * ((canvas.height - 1 - n) * canvas.width + column);
    image.data.set(rgb, at);
    image.data[at + 3] = (255 * (db - SHADED_DB[0])) / (SHADED_DB[1] - SHADED_DB[0]);
  }));
  canvas.getContext("2d", { willReadFrequently: true }).putImageData(image, 0, 0);
  return canvas.toDataURL();
}

class Distributions {
  constructor(run) {
    this.run = run;
    this.charts = [new Chart("alone"), new Chart("shared")];
    this.lines = this.charts.map((chart) => run.systems.map((_, n) => chart.line(systemStyle(run, n))));
    for (const chart of this.charts) chart.show();
  }

  draw(way) {
    const quantiles = this.run.quantiles[way];
    byId("distributed").textContent = this.run.directions[way];
    this.charts.forEach((chart, kind) => {
      quantiles.forEach((both, n) => this.lines[kind][n].set({ x: both[kind], y: both[kind].map((_, k, all) => 100 * (1 - k / (all.length - 1))) }));
      setRange(chart.x, extent([...quantiles.flat(), [0, 100]], 0.02));
      setRange(chart.y, [0, 103]);
    });
  }
}
