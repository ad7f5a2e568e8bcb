// The package's entry where a page is rendered on a server. There are no elements to define there.

export class NetlandMap {}
export { httpSource, messageSource } from "./sources.js";
export { inlineSource } from "./inline-source.js";
