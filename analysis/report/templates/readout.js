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

function showInstant(run, { flight, point, way }) {
  const link = run.links[way], { t, feet, station } = run.points;
  byId("moment").textContent = `${flight.id} at ${clock(t[point])}, ${run.directions[way]}.`;
  const served = `${station[point]} on ${link.carrier[point]} MHz, SNR ${figure(link.signal[point] - link.noise[point], 1)} dB`;
  byId("facts").textContent = `${figure(feet[point])} ft; ${station[point] ? served : "no station in range"}.`;
  link.systems.forEach((system, n) => {
    const texts = [figure(system.kbps[point], 1), system.scheme[point], system.subcarriers[point], errorRate(system.logBer[point])];
    texts.forEach((text, k) => { byId("values").rows[n].cells[k + 1].textContent = text; });
  });
  byId("instant").hidden = !flight.spectra;
  byId("no-spectra").hidden = Boolean(flight.spectra);
  if (flight.spectra) {
    const met = spectraOf(run, flight, way), stop = flight.spectra.stops.indexOf(point);
    drawSpectrum(run, met, stop);
    listSources(met.sources[stop]);
  }
}

function drawSpectrum(run, met, stop) {
  const x = run.offsetsKhz, under = SPECTRUM_DB[0] - 5, shown = (psd) => psd.map((each) => each ?? under);
  const signals = met.signals.map((psds, n) => line(x, shown(psds[stop]), { ...systemStyle(run, n), shape: "hvh" }));
  const traces = [
    line(x, x.map(() => under), { width: 0 }),
    line(x, shown(met.interference[stop]), { color: run.interferenceColour, width: 1 }, { fill: "tonexty", fillcolor: "#7b329433" }),
    ...signals,
  ];
  const top = Math.max(SPECTRUM_DB[1], ...traces.flatMap((trace) => trace.y).map((each) => each + 3));
  const title = `PSD over noise, dB: each system, and <span style="color:${run.interferenceColour}"><b>interference</b></span>`;
  const layout = {
    xaxis: { ...AXIS, range: [x[0], x.at(-1)], ticksuffix: " kHz", nticks: 6 },
    yaxis: { ...AXIS, range: [SPECTRUM_DB[0], top], zeroline: true, zerolinecolor: MUTED },
    annotations: [{ text: title, xref: "paper", yref: "paper", x: 0, y: 1, xanchor: "left", yanchor: "bottom", showarrow: false }],
    margin: { l: 30, r: 6, t: 22, b: 22 }, font: FONT, showlegend: false,
  };
  Plotly.react("spectrum", traces, layout, plotConfig());
}

function listSources(sources) {
  const rows = sources.map(([name, offsetKhz, km, dbm]) => [name, figure(offsetKhz), figure(km), figure(dbm, 1)]);
  byId("sources").replaceChildren(...(rows.length ? rows : [["none above −150 dBm", "", "", ""]]).map(([name, ...figures]) => {
    const row = element("tr", "");
    row.append(element("td", name, "word"), ...figures.map((text) => element("td", text)));
    return row;
  }));
}
