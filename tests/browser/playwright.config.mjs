import { launchOptions } from "../../scripts/chromium.mjs";

export default {
  outputDir: "../../test-results",
  fullyParallel: true,
  forbidOnly: true,
  workers: 2,
  reporter: "list",
  timeout: 90_000,
  expect: { timeout: 15_000 },
  use: { launchOptions, viewport: { width: 1366, height: 768 }, actionTimeout: 15_000 },
};
