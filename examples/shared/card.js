// A card with a slider for the month, a legend and the value under the pointer. The layers of all four map libraries
// have the same methods for these.

const card = Object.assign(document.createElement("section"), { className: "card" });
card.innerHTML = `
  <h1>Sea surface temperature</h1>
  <label><span class="month">Month</span><input type="range" min="0" value="0" disabled></label>
  <div class="bar"></div>
  <div class="ends"><span class="low"></span><span class="high"></span></div>
  <output>Point at the sea.</output>`;
document.body.append(card);

const find = (selector) => card.querySelector(selector);

/** Calls `listener` with the month's index whenever the slider moves. */
export function onMonthChange(listener) {
  find("input").addEventListener("input", ({ target }) => listener(target.valueAsNumber));
}

/** Shows the month and the colours that are on the map. */
export function showLegend(layer) {
  const [month] = layer.getDimensions();
  const { gradient, range, units } = layer.getLegend();
  Object.assign(find("input"), { max: month.size - 1, disabled: false });
  find(".month").textContent = month.label;
  find(".bar").style.background = gradient;
  find(".low").textContent = `${range[0]} ${units}`;
  find(".high").textContent = `${range[1]} ${units}`;
}

/** Shows the value of the cell at a longitude and latitude. */
export async function showValue(layer, place) {
  const cell = await layer.readValue(place);
  find("output").textContent = cell && !Number.isNaN(cell.value) ? `${cell.value.toFixed(2)} ${cell.units}` : "No data";
}
