const js = require("@eslint/js");

const globals = { console: "readonly", process: "readonly" };

// tsc finds undefined names in the portal, and knows those of the browser.
const portal = {
  files: ["portal/**"],
  languageOptions: { sourceType: "module" },
  rules: {
    "no-undef": "off",
    "prefer-const": "error",
    eqeqeq: ["error", "always", { null: "ignore" }],
    "no-restricted-syntax": [
      "error",
      { selector: "Identifier[name=/HTML$/]", message: "Data must never be parsed as markup: use lib/dom.js." },
    ],
  },
};

module.exports = [js.configs.recommended, { languageOptions: { sourceType: "commonjs", globals } }, portal];
