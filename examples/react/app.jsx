import "rasterlens/element";
import { useState } from "react";

const MONTH = new Intl.DateTimeFormat("en", { month: "long" });

/** The element with none of its own controls. React sets its month, and hears of clicks on the map. */
export function App() {
  const [month, setMonth] = useState(0);
  const [readout, setReadout] = useState("Click the sea.");
  const showValue = ({ detail: { values } }) =>
    setReadout(Number.isNaN(values[0]) ? "No data" : `${values[0].toFixed(2)} °C`);

  return (
    <>
      <raster-lens
        src="/samples/ocean-temperature.tif"
        tidx={month}
        cmap="magma"
        range="0,30"
        map="1/34.5/-39.5"
        ui="none"
        gestures="greedy"
        style={{ height: "100vh" }}
        onmapclick={showValue}
      />
      <section className="card">
        <h1>Sea surface temperature</h1>
        <label>
          {MONTH.format(new Date(2000, month))}
          <input type="range" max={11} value={month} onChange={({ target }) => setMonth(target.valueAsNumber)} />
        </label>
        <output>{readout}</output>
      </section>
    </>
  );
}
