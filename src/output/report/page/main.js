import { chart, legend } from "./chart.js";
import { page } from "./data.js";
import { byId, element } from "./dom.js";
import { showHistory } from "./history.js";
import { Viewer } from "./viewer.js";

if (page.viewer) new Viewer(page.viewer);
if (page.history) showHistory(page.history);
for (const { title, note, names, charts } of page.figures) {
  byId("figures").append(
    element("h2", {}, title),
    element("p", { className: "note" }, note),
    legend(names),
    element("div", { className: "charts" }, ...charts.map((each) => chart(each, names))),
  );
}
