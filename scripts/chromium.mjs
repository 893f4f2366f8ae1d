// How the tests and the benchmark launch the system's Chromium.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const directories = (process.env.PATH ?? "").split(delimiter);
const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
  directories.map((directory) => join(directory, name)),
);

export const launchOptions = {
  executablePath: process.env.CHROMIUM || candidates.find((path) => existsSync(path)),
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ],
};
