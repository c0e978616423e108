import chart from "../../charts/chart.css?inline";
import analysis from "./analysis.css?inline";

/** The style sheets of the charts, notes and folded sections that this folder renders. */
export const SHARED_STYLES = [chart, analysis];
