// The plots along one flight, on one axis of time, and the distributions of a fleet.

const MARGIN = { l: 46, r: 8, t: 24, b: 38 };
const UNDER_NOISE_DB = 30, SHADED_DB = [-30, 20], PANEL_GAP = 0.055;

class FlightPlots {
  // `onTime(seconds)` is told where the pointer is.
  constructor(run, state, onTime) {
    Object.assign(this, { run, state, plot: byId("plots") });
    const point = (event) => {
      const box = this.plot.getBoundingClientRect();
      const part = toPart([box.left + MARGIN.l, box.right - MARGIN.r], event.clientX);
      if (part >= 0 && part <= 1) onTime(60 * fromPart(this.plot.layout.xaxis.range, part));
    };
    this.plot.addEventListener("pointermove", point);
    this.plot.addEventListener("pointerdown", point);
  }

  draw() {
    const panels = this.panels(), minutes = this.own(this.run.points.t).map((each) => each / 60);
    const room = (1 - PANEL_GAP * (panels.length - 1)) / panels.reduce((sum, panel) => sum + panel.height, 0);
    const isTouch = matchMedia("(pointer: coarse)").matches;  // where a drag must scroll the page
    const layout = {
      xaxis: {
        ...AXIS, anchor: `y${panels.length}`, range: [minutes[0], Math.max(minutes.at(-1), minutes[0] + 0.1)],
        title: { text: "Time from the start of the run, min", standoff: 6, font: { size: 11 } },
      },
      margin: MARGIN, font: FONT, showlegend: false, hovermode: false, dragmode: isTouch ? false : "zoom",
      shapes: this.events(minutes), annotations: [],
    };
    let top = 1;
    const traces = panels.flatMap((panel, n) => {
      const suffix = n ? n + 1 : "", bottom = Math.max(top - room * panel.height, 0);
      layout[`yaxis${suffix}`] = { ...AXIS, domain: [bottom, top], fixedrange: true, ...panel.axis };
      layout.annotations.push({
        text: panel.title, xref: "paper", yref: "paper", x: 0, y: top, xanchor: "left", yanchor: "bottom", showarrow: false,
      });
      top = bottom - PANEL_GAP;
      return panel.traces.map((trace) => ({ ...trace, x: trace.x ?? minutes, yaxis: `y${suffix}` }));
    });
    Plotly.newPlot(this.plot, traces, layout, plotConfig(["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"], { doubleClick: "reset" }));
    this.plot.on("plotly_relayout", () => this.mark());
    const { flight } = this.state, shown = flight.stop - flight.start;
    byId("sampled").textContent = shown < flight.logged ? `The plots show ${figure(shown)} of the flight's ${figure(flight.logged)} logged instants.` : "";
    this.mark();
  }

  own(values) {
    return values.slice(this.state.flight.start, this.state.flight.stop);
  }

  panels() {
    const { run, state } = this, link = run.links[state.way];
    const noise = this.own(link.noise), floor = Math.min(...noise.filter((each) => each !== null), -100) - UNDER_NOISE_DB;
    const interference = this.own(link.interference).map((each) => each && Math.max(each, floor));
    const key = (colour, text) => `<span style="color:${colour}">${text}</span>`;
    const rates = link.systems.map((system, n) => line(null, this.own(system.kbps), systemStyle(run, n)));
    return [
      { title: "Throughput, kbit/s", height: 3, traces: rates, axis: { rangemode: "tozero" } },
      {
        title: `dBm in 500 kHz: <b>signal</b>, ${key(run.interferenceColour, "<b>interference</b>")}, ${key(MUTED, "noise")}`,
        height: 2.2,
        traces: [
          line(null, noise, { color: MUTED, width: 1, dash: "dash" }),
          line(null, interference, { color: run.interferenceColour, width: 1.3 }),
          line(null, this.own(link.signal), { color: INK, width: 1.3 }),
        ],
      },
      ...(state.flight.spectra ? [this.waterfall()] : []),
      {
        title: "Altitude, ft", height: 1, axis: { rangemode: "tozero", nticks: 3 },
        traces: [line(null, this.own(run.points.feet), { color: MUTED, width: 1 }, { fill: "tozeroy", fillcolor: "#e6eaef" })],
      },
    ];
  }

  // The interference PSD, with the edges of what the featured system sends.
  waterfall() {
    const { run, state } = this, { stops } = state.flight.spectra, { interference, signals } = spectraOf(run, state.flight, state.way);
    const x = stops.map((n) => run.points.t[n] / 60), shades = run.shades.interference;
    const heat = {
      type: "heatmap", x, y: run.offsetsKhz, z: interference, transpose: true, hoverinfo: "skip", showscale: false,
      zmin: SHADED_DB[0], zmax: SHADED_DB[1], colorscale: shades.map((colour, n) => [n / (shades.length - 1), colour]),
    };
    const edge = (find) => signals[run.featured].map((psd) => run.offsetsKhz[psd[find]((each) => each !== null)] ?? null);
    const style = { color: run.systems[run.featured].colour, width: 1.2 };
    return {
      title: "Interference PSD and occupied band, kHz", height: 2,
      traces: [heat, line(x, edge("findIndex"), style), line(x, edge("findLastIndex"), style)],
    };
  }

  // Handovers and outages.
  events(minutes) {
    const { run, state } = this, { outages } = run, station = this.own(run.points.station);
    const across = (x0, x1, look) => ({ xref: "x", yref: "paper", x0, x1, y0: 0, y1: 1, ...look });
    const handovers = minutes.filter((_, n) => n && station[n] && station[n - 1] && station[n] !== station[n - 1]);
    const lost = outages.flight.flatMap(
      (id, n) => (id === state.flight.id && outages.direction[n] === run.directions[state.way] ? [n] : []));
    return [
      ...handovers.slice(0, 100).map((at) => across(at, at, { type: "line", line: { color: MUTED, width: 0.7, dash: "dot" } })),
      ...lost.slice(0, 300).map((n) => across(outages.from_s[n] / 60, outages.until_s[n] / 60, {
        type: "rect", layer: "below", fillcolor: "#f9dde1", line: { color: "#f0b4bd", width: 1 },
      })),
    ];
  }

  mark() {
    const part = toPart(this.plot.layout.xaxis.range, this.run.points.t[this.state.point] / 60), cursor = byId("cursor");
    cursor.hidden = !(part >= 0 && part <= 1);
    cursor.style.left = `calc(${MARGIN.l}px + ${part} * (100% - ${MARGIN.l + MARGIN.r}px))`;
  }
}

function drawDistributions(run, way) {
  const traces = run.quantiles[way].flatMap((pair, n) => pair.map((kbps, shared) => line(
    kbps, kbps.map((_, k) => 100 * (1 - k / (kbps.length - 1))), systemStyle(run, n), { xaxis: shared ? "x2" : "x" })));
  const axis = (domain, text) => ({ ...AXIS, domain, rangemode: "tozero", title: { text, standoff: 6, font: { size: 11 } } });
  const layout = {
    xaxis: axis([0, 0.47], `Alone, ${run.directions[way]}, kbit/s`),
    xaxis2: { ...axis([0.53, 1], "Shared cell, kbit/s"), matches: "x" },
    yaxis: axis([0, 1], "Time with at least this, %"),
    margin: MARGIN, font: FONT, showlegend: false,
  };
  Plotly.react("distributions", traces, layout, plotConfig());
}
