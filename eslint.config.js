import js from "@eslint/js";
import globals from "globals";

/** The explorer's folders. Each may import only from those on the lines above its own. */
const LAYERS = [
  ["core"],
  ["ui"],
  ["map"],
  ["atlas"],
  ["component"],
  ["views", "panels"],
  ["workspace", "pages"],
];

const layering = LAYERS.flatMap((folders, level) =>
  folders.map((folder) => {
    const group = LAYERS.slice(level)
      .flat()
      .map((other) => `../${other}/*`);
    return {
      files: [`src/web/explorer/${folder}/**`],
      rules: { "no-restricted-imports": ["error", { patterns: [{ group }] }] },
    };
  }),
);

export default [
  { ignores: ["target/"] },
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "no-shadow": "error", "prefer-const": "error" } },
  { files: ["src/web/**", "python/**"], languageOptions: { globals: globals.browser } },
  ...layering,
  // A browser test runs in Node.js, but hands functions to the page.
  {
    files: ["tests/web/**", "benches/*.js"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
