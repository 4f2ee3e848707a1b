import js from "@eslint/js";
import globals from "globals";

// A page is one script: its modules in a row, without their imports. These forms would not survive that.
const unsupported = [
  { selector: "ImportDefaultSpecifier, ImportNamespaceSpecifier, ImportExpression", message: "Import each name by itself." },
  { selector: "ExportDefaultDeclaration, ExportAllDeclaration, ExportSpecifier", message: "Put `export` before the declaration." },
];

export default [
  js.configs.recommended,
  {
    files: ["viewer/*.js", "workbench/*.js"],
    languageOptions: { globals: globals.browser },
    rules: { "no-restricted-syntax": ["error", ...unsupported], "no-shadow": "error", eqeqeq: "error", "prefer-const": "error" },
  },
  { files: ["tests/*.js"], languageOptions: { globals: globals.node } },
];
