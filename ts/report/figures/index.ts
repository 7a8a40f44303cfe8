/** The one plotting layer. Figures are SVG strings, made without a DOM, so every host draws the same ones. */
export type { Axis } from './axes';
export { GREY, INK, PALETTE, RAMPS, seriesColour, type Ramp } from './colours';
export { heatMap, type ColourBar, type HeatMap } from './heat-map';
export { html, svg, type Content, type Html } from './html';
export { base64Of, binImage, greyImage, greyUrl, pngUrl } from './image';
export { plot, type Guide, type Panel, type Plot } from './plot';
export type { Series } from './series';
