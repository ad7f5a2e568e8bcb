// Defines `<netland-map>`. It is the npm package's entry, and is served bundled as /netland-map.js.

import { NetlandMap } from "./element.js";

export { NetlandMap } from "./element.js";
export { httpSource, messageSource } from "./sources.js";
export { inlineSource } from "./inline-source.js";

// A notebook runs the script once for each map, and a page may load it from two servers.
if (!customElements.get("netland-map")) customElements.define("netland-map", NetlandMap);
