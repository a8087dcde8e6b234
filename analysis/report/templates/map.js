// The map. Its coordinates are projected already, so it is a plain plot with equal axes.

const NEAR_PX = 30, MOST_LABELS = 25, MOST_STATIONS = 400, MOST_DME = 350, LEAST_VIEW_KM = 8;

class RouteMap {
  // `onPoint(flight, point, isClick)` is told what the pointer is at.
  constructor(run, state, onPoint) {
    Object.assign(this, { run, state, plot: byId("map") });
    const top = run.links.map((link) => link.systems[run.featured].kbps.reduce((a, b) => Math.max(a, b), 1));
    this.classKbps = top.map((each) => Math.ceil(each / run.shades.throughput.length / 50) * 50);
    const point = (event) => {
      if (event.buttons || event.target.closest(".modebar")) return;
      const found = this.nearest(event, event.type === "pointerup");
      if (found) onPoint(...found, event.type === "pointerup");
    };
    this.plot.addEventListener("pointermove", point);
    this.plot.addEventListener("pointerdown", (down) => {
      const isStill = (up) => Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 5;
      document.addEventListener("pointerup", (up) => isStill(up) && point(up), { once: true });
    });
  }

  // With `frame`, the view fits those flights; otherwise it stays.
  draw(frame) {
    const { map } = this.run, isFirst = !this.plot.layout;
    const [x, y] = frame ? this.rangesOf(frame) : this.ranges();
    const hidden = { visible: false };
    const relief = map.relief ? [{ ...map.relief, xref: "x", yref: "y", sizing: "stretch", layer: "below" }] : [];
    const layout = {
      xaxis: { ...hidden, range: x },
      yaxis: { ...hidden, range: y, scaleanchor: "x" },
      margin: { l: 0, r: 0, t: 0, b: 0 },
      plot_bgcolor: "#dceaf4",
      font: FONT, showlegend: false, dragmode: "pan", hovermode: "closest", hoverdistance: 5, images: relief,
    };
    const config = plotConfig(["zoomIn2d", "zoomOut2d", "resetScale2d"], { scrollZoom: true, doubleClick: "reset" });
    Plotly.react(this.plot, [...this.ground(), ...this.tracks(), ...this.places([x, y])], layout, config);
    if (isFirst) {
      this.plot.on("plotly_relayouting", (moved) => this.mark(moved));
      this.plot.on("plotly_relayout", () => {
        this.relabel();
        this.mark();
      });
    }
    this.drawScale();
    this.mark();
  }

  ground() {
    const { land, lakes, borders, relief } = this.run.map, coast = { color: "#9fb0bf", width: 0.6 };
    return [
      line(land.x, land.y, coast, { fill: "toself", fillcolor: relief ? "#f8f7f244" : "#f8f7f2" }),
      line(lakes.x, lakes.y, coast, { fill: "toself", fillcolor: "#dceaf4" }),
      line(borders.x, borders.y, { color: "#cfcfc8", width: 0.7 }),
    ];
  }

  // One line for each class of throughput, the lowest on top, over a halo for the followed flight.
  tracks() {
    const { run, state } = this, { x, y } = run.points, shades = run.shades.throughput;
    const kbps = run.links[state.way].systems[run.featured].kbps;
    const width = state.flights.length > 200 ? 0.7 : state.flights.length > 15 ? 1.8 : 3.2;
    const classes = shades.map((color) => line([], [], { color, width }));
    for (const flight of state.flights) {
      let last = null;
      for (let n = flight.start; n + 1 < flight.stop; n++) {
        const track = classes[Math.min(Math.floor(kbps[n] / this.classKbps[state.way]), shades.length - 1)];
        if (this.isSeam(n)) {
          last = null;
          continue;
        }
        if (track !== last) {
          track.x.push(null, x[n]);
          track.y.push(null, y[n]);
        }
        track.x.push(x[n + 1]);
        track.y.push(y[n + 1]);
        last = track;
      }
    }
    const own = (values) => values.slice(state.flight.start, state.flight.stop).flatMap(
      (each, n) => (this.isSeam(state.flight.start + n) ? [each, null] : [each]));
    const followed = line(own(x), own(y), { color: "#e4007c55", width: width + 7 });
    followed.visible = state.flights.length > 1;
    classes.reverse();
    return width > 1 ? [followed, ...classes] : [...classes, followed];  // a crowd would hide it
  }

  // Whether the step after point `n` crosses the edge of a map of the whole world.
  isSeam(n) {
    return Math.abs(this.run.points.x[n + 1] - this.run.points.x[n]) > 20000;
  }

  places(ranges) {
    const { run, state } = this, { outages } = run, colour = run.interferenceColour;
    const marks = (places, marker, textposition, most = Infinity) => {
      const seen = this.inView(places, ranges), near = seen.length > most ? [] : this.inView(places, ranges, 0.1);
      return {
        x: near.map((n) => places.x[n]), y: near.map((n) => places.y[n]), text: near.map((n) => plain(places.names[n])),
        mode: textposition && seen.length <= MOST_LABELS ? "markers+text" : "markers",
        marker, textposition, textfont: { size: 10, color: marker.color }, hoverinfo: "text",
      };
    };
    const routes = new Set(state.flights.map((flight) => flight.route));
    const lost = (values) => values.filter(
      (_, n) => routes.has(outages.route[n]) && outages.direction[n] === run.directions[state.way]);
    const isCrowded = this.inView(run.map.stations, ranges).length > 100;
    return [
      marks(run.map.dme, { color: "#b99bca", size: 4 }, null, MOST_DME),
      marks(run.map.stations, { color: INK, size: isCrowded ? 4 : 7, symbol: "triangle-up" }, "top right", MOST_STATIONS),
      marks(run.map.costliest, { color: colour, size: 8, symbol: "diamond" }, "bottom left"),
      marks(run.map.emitters, { color: colour, size: 10, symbol: "cross" }, "bottom left"),
      marks({ x: lost(outages.x), y: lost(outages.y), names: lost(outages.flight) }, { color: ALARM, size: 9, symbol: "x" }),
    ];
  }

  // Stations, and then their names, appear once few enough are in view.
  relabel() {
    const wanted = this.places(this.ranges()), first = this.plot.data.length - wanted.length;
    const changes = Object.fromEntries(["x", "y", "text", "mode", "marker"].map((key) => [key, wanted.map((each) => each[key])]));
    Plotly.restyle(this.plot, changes, wanted.map((_, n) => first + n));
  }

  // Which places lie in the view, or within `margin` times its size of it.
  inView({ x, y }, [across, up], margin = 0) {
    const isWithin = (range, value) => Math.abs(toPart(range, value) - 0.5) < 0.5 + margin;
    return x.flatMap((_, n) => (isWithin(across, x[n]) && isWithin(up, y[n]) ? [n] : []));
  }

  ranges() {
    return [this.plot.layout.xaxis.range, this.plot.layout.yaxis.range];
  }

  rangesOf(flights) {
    const sizesPx = [this.plot.clientWidth, this.plot.clientHeight];
    const spans = [this.run.points.x, this.run.points.y].map((values) => {
      const own = flights.flatMap((flight) => values.slice(flight.start, flight.stop));
      return [own.reduce((a, b) => Math.min(a, b)), own.reduce((a, b) => Math.max(a, b))];
    });
    const kmPerPx = Math.max(...spans.map(([low, high], n) => (1.25 * (high - low) + LEAST_VIEW_KM) / sizesPx[n]));
    return spans.map(([low, high], n) => [-1, 1].map((side) => (low + high + side * kmPerPx * sizesPx[n]) / 2));
  }

  // The flight and point under the pointer. Among many flights, only a click takes another.
  nearest(event, isClick) {
    const { run, state } = this, { x, y } = run.points, box = this.plot.getBoundingClientRect();
    const [across, up] = this.ranges(), kmPerPx = (across[1] - across[0]) / box.width;
    const atX = fromPart(across, (event.clientX - box.left) / box.width);
    const atY = fromPart(up, (box.bottom - event.clientY) / box.height);
    const apartPx = (n) => Math.hypot(x[n] - atX, y[n] - atY) / kmPerPx;
    const flights = isClick || state.flights.length <= 15 ? state.flights : [state.flight];
    const found = least(
      flights.map((flight) => [flight, least(stopsOf(flight), apartPx)]),
      ([flight, n]) => apartPx(n) - (flight === state.flight ? 4 : 0));
    return found && apartPx(found[1]) < NEAR_PX ? found : null;
  }

  // `moved` has the ranges of a drag that is still going on.
  mark(moved = {}) {
    const { x, y } = this.state.place ?? { x: this.run.points.x[this.state.point], y: this.run.points.y[this.state.point] };
    const [across, up] = this.ranges().map(
      (range, n) => range.map((each, end) => moved[`${"xy"[n]}axis.range[${end}]`] ?? each));
    const parts = [toPart(across, x), 1 - toPart(up, y)], marker = byId("marker");
    marker.hidden = !parts.every((part) => part >= 0 && part <= 1);
    Object.assign(marker.style, { left: `${100 * parts[0]}%`, top: `${100 * parts[1]}%` });
  }

  drawScale() {
    const { run, state } = this, width = this.classKbps[state.way];
    const classes = run.shades.throughput.map((colour, n) => {
      const each = element("i", `${figure(n * width)}+`);
      each.style.borderColor = colour;
      return each;
    });
    byId("scale").replaceChildren(`${run.systems[run.featured].name}, ${run.directions[state.way]}, kbit/s `, ...classes);
  }
}
