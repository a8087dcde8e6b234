// One instant: its levels, each system's choice, its spectrum and its strongest interferers.

const SPECTRUM_DB = [-30, 50];

function clock(seconds) {
  const whole = Math.round(seconds), two = (value) => String(Math.floor(value)).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two((whole / 60) % 60)}:${two(whole % 60)}`;
}

function errorRate(logarithm) {
  if (logarithm === null) return "–";
  return logarithm <= -12 ? "<1e-12" : (10 ** logarithm).toExponential(0);
}

class Readout {
  constructor(run, state) {
    const chart = new Chart("spectrum", { left: 30 }), colour = run.interferenceColour;
    Object.assign(this, { run, state, chart });
    this.interference = chart.layer("varea", ["x", "y2"], { y1: SPECTRUM_DB[0] - 9, fill_color: colour, fill_alpha: 0.35 });
    chart.line({ line_color: MUTED }).set({ x: [-1e4, 1e4], y: [0, 0] });
    this.signals = run.systems.map((_, n) => chart.layer("step", ["x", "y"], { ...systemStyle(run, n), mode: "center" }));
    setRange(chart.x, extent([run.offsetsKhz]));
  }

  draw() {
    const { run } = this, { flight, point, way } = this.state, link = run.links[way], { t, feet, station } = run.points;
    byId("moment").textContent = `${flight.id} at ${clock(t[point])}, ${run.directions[way]}.`;
    const served = `${station[point]} on ${link.carrier[point]} MHz, SNR ${figure(link.signal[point] - link.noise[point], 1)} dB`;
    byId("facts").textContent = `${figure(feet[point])} ft; ${station[point] ? `station ${served}` : "no station in range"}.`;
    link.systems.forEach((system, n) => {
      const texts = [figure(system.kbps[point], 1), system.scheme[point], system.subcarriers[point], errorRate(system.logBer[point])];
      texts.forEach((text, k) => { byId("values").rows[n].cells[k + 1].textContent = text; });
    });
    byId("instant").hidden = !flight.spectra;
    byId("no-spectra").hidden = Boolean(flight.spectra);
    if (flight.spectra) {
      const met = spectraOf(run, flight, way), stop = flight.spectra.stops.indexOf(point);
      this.drawSpectrum(met.interference[stop], met.signals.map((psds) => psds[stop]));
      listSources(met.sources[stop]);
    }
  }

  drawSpectrum(interference, signals) {
    const x = this.run.offsetsKhz, shown = (psd) => psd.map((each) => (Number.isNaN(each) ? SPECTRUM_DB[0] - 9 : each));
    this.interference.set({ x, y2: shown(interference) });
    signals.forEach((psd, n) => this.signals[n].set({ x, y: shown(psd) }));
    setRange(this.chart.y, [SPECTRUM_DB[0], extent([interference, ...signals, SPECTRUM_DB])[1] + 2]);
  }
}

function listSources(sources) {
  const rows = sources.map(([name, offsetKhz, km, dbm]) => [name, figure(offsetKhz), figure(km), figure(dbm, 1)]);
  byId("sources").replaceChildren(...(rows.length ? rows : [["none above −150 dBm", "", "", ""]]).map(([name, ...figures]) => {
    const row = element("tr", "");
    row.append(element("td", name, "word"), ...figures.map((text) => element("td", text)));
    return row;
  }));
}
