// The tests' browser: the Chromium on PATH, or the one that CHROMIUM names.

import { execSync } from "node:child_process";

import { chromium } from "playwright-core";

export const launch = (...flags) =>
  chromium.launch({
    executablePath: process.env.CHROMIUM ?? `${execSync("command -v chromium")}`.trim(),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
      "--disable-sync",
      "--no-first-run",
      ...flags,
    ],
  });
