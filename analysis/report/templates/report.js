// What links the parts of the page: one followed flight, one direction and one instant.

const MOST_OPTIONS = 200;

async function unpacked(base64) {
  return new Response(new Blob([bytesOf(base64)]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

class Report {
  constructor(run) {
    this.run = run;
    // `flights` pass the filter, `point` is the instant, and a `place` overrules it on the map.
    this.state = { flights: run.flights, flight: run.flights[0], point: 0, way: 0, place: null };
    this.map = new RouteMap(run, this.state, (flight, point) => {
      if (flight === this.state.flight) this.point(point);
      else this.follow(flight, point);
    });
    this.plots = new FlightPlots(run, this.state, (seconds) => this.point(this.nearest(this.state.flight, seconds)));
    this.readout = new Readout(run, this.state);
  }

  // What can be pointed at comes first.
  async open() {
    this.follow(this.run.flights[0], undefined, this.run.flights);
    await Promise.all([this.map.show(), this.plots.show(), this.readout.chart.show()]);
    this.isShown = true;
    this.mark();
    document.body.dataset.ready = "pointer";

    const { tables, downloads } = await unpacked(byId("tables").textContent);
    this.tables = Object.entries(tables).map(([id, table]) => new LiveTable(id, table));
    offerDownloads(downloads);
    this.distributions = this.run.quantiles && new Distributions(this.run);
    this.distributions?.draw(0);
    this.listen();
    document.body.dataset.ready = "all";
  }

  mark() {
    if (this.isShown) [this.map, this.plots].forEach((each) => each.mark());
    this.readout.draw();
  }

  nearest(flight, seconds) {
    return least(stopsOf(flight), (n) => Math.abs(this.run.points.t[n] - seconds));
  }

  point(point, place = null) {
    if (point === this.state.point && place === this.state.place) return;
    Object.assign(this.state, { point, place });
    this.mark();
  }

  // With `frame`, the map moves to those flights.
  follow(flight, point, frame) {
    const stops = stopsOf(flight);
    Object.assign(this.state, { flight, point: point ?? stops[stops.length >> 1], place: null });
    this.map.draw(frame);
    this.plots.draw();
    this.mark();
    this.listFlights();
  }

  listFlights() {
    const { run, state } = this;
    const flights = new Set([...state.flights.slice(0, MOST_OPTIONS), state.flight]);
    byId("flight").replaceChildren(...[...flights].map((flight) => {
      const words = new Set([flight.id, run.routes[flight.route].name, flight.flownAs]);
      return new Option([...words].filter(Boolean).join(", "), run.flights.indexOf(flight), false, flight === state.flight);
    }));
  }

  // A route passes if each word is in its name, its airports or one of its flights' names.
  filter(text) {
    const { run, state } = this, words = text.toLowerCase().split(/\s+/);
    const texts = run.routes.map(({ name, route }) => `${name} ${route}`);
    for (const flight of run.flights) texts[flight.route] += ` ${flight.id}`;
    const passes = texts.map((each) => words.every((word) => each.toLowerCase().includes(word)));
    for (const table of this.tables) table.filter((route) => passes[route]);
    state.flights = run.flights.filter((flight) => passes[flight.route]);
    if (!state.flights.length) return this.map.draw();
    return this.follow(state.flights.includes(state.flight) ? state.flight : state.flights[0], undefined, state.flights);
  }

  // A row leads to its route, and an outage's row to its flight, time and place too.
  goTo({ route, flight: id, time }) {
    const { run } = this, { outages } = run;
    const own = run.flights.find((each) => each.id === id);
    const flight = own ?? run.flights.find((each) => each.route === Number(route));
    const outage = outages.flight.findIndex((each, n) => each === id && outages.from_s[n] === Number(time));
    this.follow(flight, own && this.nearest(own, Number(time)), [flight]);
    if (outage >= 0) this.point(this.state.point, { x: outages.x[outage], y: outages.y[outage] });
  }

  listen() {
    const { run, state } = this;
    byId("filter")?.addEventListener("input", (event) => this.filter(event.target.value));
    byId("flight").addEventListener("change", (event) => this.follow(run.flights[event.target.value]));
    byId("direction")?.addEventListener("change", (event) => {
      state.way = event.target.selectedIndex;
      this.follow(state.flight, state.point);
      this.distributions?.draw(state.way);
    });
    document.addEventListener("click", (event) => {
      const row = event.target.closest("tr[data-route]");
      if (row) this.goTo(row.dataset);
    });
    byId("plots").addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key] * (event.shiftKey ? 20 : 1), stops = stopsOf(state.flight);
      if (step) this.point(stops[Math.min(Math.max(stops.indexOf(state.point) + step, 0), stops.length - 1)]);
    });
  }
}

Bokeh.logger.set_level("warn");
unpacked(byId("data").textContent).then((run) => {
  window.report = new Report(run);
  return window.report.open();
});
