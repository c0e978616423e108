import drawer from "../panels/drawer.css?inline";
import layout from "../panels/layout.css?inline";
import status from "../panels/status/status.css?inline";
import time from "../panels/time/time.css?inline";
import variable from "../panels/variable/variable.css?inline";
import controls from "../ui/controls.css?inline";
import theme from "../ui/theme.css?inline";
import frame from "./frame.css?inline";

/**
 * The style sheets of everything that shows with no panel open, in the order of the cascade. A panel brings its own.
 */
export const BASE_STYLES = [theme, frame, layout, status, controls, variable, time, drawer];
