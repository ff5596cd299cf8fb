import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["dist", "target"] },
  js.configs.recommended,
  { files: ["page/*.js", "tests/page.test.js"], languageOptions: { globals: globals.browser } },
  { ignores: ["page/*.js"], languageOptions: { globals: globals.node } },
];
