// The map. Its coordinates are projected already, so it is a plain plot with equal axes.

const NEAR_PX = 30, LEAST_VIEW_KM = 8, SEAM_KM = 20000;
const MOST_TRACKS = 600, MOST_LABELS = 25, MOST_DME = 400, MOST_HOVERED = 15, MOST_OUTAGES = 1500;
const LABEL_PX = { wide: 36, high: 10 };

class RouteMap {
  // `onPoint(flight, point)` is told what the pointer is at.
  constructor(run, state, onPoint) {
    const chart = new Chart("map", { left: 0, axes: "" });
    Object.assign(this, { run, state, onPoint, chart });
    this.classKbps = run.links.map(({ systems }) => (
      Math.ceil(Math.max(extent([systems[run.featured].kbps])[1], 1) / run.shades.length / 50) * 50));
    chart.plot.background_fill_color = "#dceaf4";
    this.addGround();
    this.tracks = run.shades.toReversed().map((line_color) => chart.line({ line_color, line_cap: "round" })).reverse();
    this.followed = chart.line({ line_color: "#e4007c", line_width: 10, line_alpha: 0.22, line_join: "round" });
    const colour = run.interferenceColour;
    this.places = {
      dme: this.addPlaces(run.map.dme, { marker: "circle", size: 4, color: "#b99bca" }),
      stations: this.addPlaces(run.map.stations, { marker: "triangle", size: 8, color: INK }, 1),
      costliest: this.addPlaces(run.map.costliest, { marker: "diamond", size: 12, color: colour }, -1),
      emitters: this.addPlaces(run.map.emitters, { marker: "plus", size: 11, color: colour }, -1),
    };
    this.outages = chart.layer("scatter", ["x", "y"], { marker: "x", size: 9, line_color: ALARM, line_width: 2.5 });
    const wheel = new Bokeh.WheelZoomTool({ zoom_on_axis: false }), pan = new Bokeh.PanTool();
    chart.plot.add_tools(wheel, pan);
    chart.plot.toolbar.setv({ active_scroll: wheel, active_drag: pan });
  }

  addGround() {
    const { land, lakes, borders, relief } = this.run.map, { chart } = this;
    const of = ({ x, y }) => ({ x: numbers(x), y: numbers(y) }), coast = { line_color: "#9fb0bf", line_width: 0.6 };
    chart.layer("patch", ["x", "y"], { ...coast, fill_color: "#f8f7f2" }).set(of(land));
    if (relief) chart.layer("image_url", ["url", "x", "y", "w", "h"], { anchor: "top_left" }).set(relief);
    chart.layer("patch", ["x", "y"], { ...coast, fill_color: "#dceaf4" }).set(of(lakes));
    chart.line({ line_color: "#cfcfc8", line_width: 0.7 }).set(of(borders));
  }

  // Their names stand on the `side` of them.
  addPlaces({ x, y, names }, look, side = 1) {
    const marks = this.chart.layer("scatter", ["x", "y"], { ...look, line_color: null });
    const labels = this.chart.layer("text", ["x", "y", "text"], {
      text_font: FONT, text_font_size: "10px", text_color: look.color, text_align: side > 0 ? "left" : "right",
      x_offset: 5 * side, y_offset: side > 0 ? -2 : 13,
    });
    marks.set({ x, y });
    return { x, y, names, marks: marks.renderer, labels };
  }

  async show() {
    const { chart } = this, { box } = chart;
    await chart.show();
    chart.onRedraw(() => this.mark());
    chart.x.change.connect(() => this.thin());
    new ResizeObserver(() => box.clientWidth && this.keepShape()).observe(box);
    const scale = (factor) => [chart.x, chart.y].forEach((range) => zoom(range, factor));
    onButtons("map-tools", { in: () => scale(0.5), out: () => scale(2), all: () => this.fit(this.state.flights) });
    box.addEventListener("pointermove", (event) => event.buttons || this.point(event, false), true);
    box.addEventListener("pointerdown", (down) => {
      const isStill = (up) => Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 5;
      addEventListener("pointerup", (up) => isStill(up) && this.point(up, true), { once: true, capture: true });
    }, true);
  }

  // With `frame`, the view fits those flights; otherwise it stays.
  draw(frame) {
    const { run, state } = this, { x, y } = run.points, { outages } = run;
    const stride = Math.ceil(state.flights.length / MOST_TRACKS);
    this.drawn = state.flights.filter((flight, n) => n % stride === 0 || flight === state.flight);
    this.drawTracks();
    const { start, stop } = state.flight, own = state.flights.length > 1 ? stopsBetween(start, stop) : [];
    const broken = (values) => own.flatMap((n) => (this.isSeam(n) ? [values[n], NaN] : [values[n]]));
    this.followed.set({ x: broken(x), y: broken(y) });

    const routes = new Set(state.flights.map((flight) => flight.route));
    const lost = outages.route.flatMap((route, n) => (routes.has(route) && outages.direction[n] === run.directions[state.way] ? [n] : []));
    const distinct = [...new Map(lost.map((n) => [`${Math.round(outages.x[n])} ${Math.round(outages.y[n])}`, n])).values()];
    const shown = distinct.filter((_, n) => n % Math.ceil(distinct.length / MOST_OUTAGES) === 0);
    this.outages.set({ x: shown.map((n) => outages.x[n]), y: shown.map((n) => outages.y[n]) });
    this.drawScale();
    if (frame) this.fit(frame);
  }

  // One line for each class of throughput, the lowest on top.
  drawTracks() {
    const { run, state, tracks, drawn } = this, { x, y } = run.points;
    const kbps = run.links[state.way].systems[run.featured].kbps, lines = tracks.map(() => ({ x: [], y: [] }));
    for (const flight of drawn) {
      let last = null;
      for (let n = flight.start; n + 1 < flight.stop; n++) {
        const line = this.isSeam(n) ? null : lines[Math.min(Math.floor(kbps[n] / this.classKbps[state.way]), lines.length - 1)];
        if (line && line !== last) {
          line.x.push(NaN, x[n]);
          line.y.push(NaN, y[n]);
        }
        line?.x.push(x[n + 1]);
        line?.y.push(y[n + 1]);
        last = line;
      }
    }
    tracks.forEach((track, n) => {
      track.renderer.glyph.line_width = drawn.length > 200 ? 0.9 : drawn.length > 15 ? 1.8 : 3.2;
      track.set(lines[n]);
    });
  }

  // Whether the step after point `n` crosses the edge of a map of the whole world.
  isSeam(n) {
    return Math.abs(this.run.points.x[n + 1] - this.run.points.x[n]) > SEAM_KM;
  }

  // DME stations, and then names, appear once few enough are in view.
  thin() {
    const { x, y } = this.chart;
    for (const [kind, each] of Object.entries(this.places)) {
      const seen = [...each.x.keys()].filter((n) => each.x[n] > x.start && each.x[n] < x.end && each.y[n] > y.start && each.y[n] < y.end);
      this.name(each, seen.length <= MOST_LABELS ? seen : []);
      if (kind === "dme") each.marks.visible = seen.length <= MOST_DME;
      if (kind === "stations") each.marks.glyph.size = seen.length > 100 ? 4 : 8;
    }
  }

  // Of the places `seen`, those are named whose name would not cover an earlier one.
  name({ x, y, names, labels }, seen) {
    const kmPerPx = (this.chart.x.end - this.chart.x.start) / this.chart.box.clientWidth, named = [];
    const covers = (a, b) => Math.abs(x[a] - x[b]) < LABEL_PX.wide * kmPerPx && Math.abs(y[a] - y[b]) < LABEL_PX.high * kmPerPx;
    for (const n of seen) if (!named.some((earlier) => covers(n, earlier))) named.push(n);
    labels.set({ x: named.map((n) => x[n]), y: named.map((n) => y[n]), text: named.map((n) => names[n]) });
  }

  fit(flights) {
    const { box } = this.chart, sizesPx = [box.clientWidth, box.clientHeight];
    const spans = [this.run.points.x, this.run.points.y].map(
      (values) => extent(flights.map((flight) => values.slice(flight.start, flight.stop)), 0.12));
    const kmPerPx = Math.max(...spans.map(([low, high], n) => (high - low + LEAST_VIEW_KM) / sizesPx[n]));
    const [across, up] = spans.map(([low, high], n) => [-1, 1].map((side) => (low + high + side * kmPerPx * sizesPx[n]) / 2));
    setRange(this.chart.y, up);
    setRange(this.chart.x, across);
    this.thin();
  }

  keepShape() {
    const { x, y, box } = this.chart;
    zoom(y, ((x.end - x.start) * box.clientHeight) / box.clientWidth / (y.end - y.start));
  }

  // Among many flights, only a click takes another.
  point(event, isClick) {
    const { run, state, chart } = this, { x, y } = run.points, [atX, atY] = chart.under(event);
    const kmPerPx = (chart.x.end - chart.x.start) / chart.box.clientWidth;
    const apartPx = (n) => Math.hypot(x[n] - atX, y[n] - atY) / kmPerPx;
    const flights = isClick || this.drawn.length <= MOST_HOVERED ? this.drawn : [state.flight];
    const found = least(
      flights.map((flight) => [flight, least(stopsOf(flight), apartPx)]),
      ([flight, n]) => apartPx(n) - (flight === state.flight ? 4 : 0));
    if (found && apartPx(found[1]) < NEAR_PX) this.onPoint(...found);
  }

  mark() {
    const { points } = this.run, { place, point } = this.state, { box } = this.chart, marker = byId("marker");
    const [left, top] = this.chart.toPixels(place?.x ?? points.x[point], place?.y ?? points.y[point]);
    marker.hidden = !(left >= 0 && left <= box.clientWidth && top >= 0 && top <= box.clientHeight);
    Object.assign(marker.style, { left: `${left}px`, top: `${top}px` });
  }

  drawScale() {
    const { run, state, drawn } = this, width = this.classKbps[state.way];
    const classes = run.shades.map((colour, n) => {
      const each = element("i", `${figure(n * width)}+`);
      each.style.borderColor = colour;
      return each;
    });
    byId("scale").replaceChildren(`${run.systems[run.featured].name}, ${run.directions[state.way]}, kbit/s `, ...classes);
    byId("sample").textContent = drawn.length < state.flights.length ? `A sample of ${drawn.length} is drawn; filter to see the others.` : "";
  }
}
