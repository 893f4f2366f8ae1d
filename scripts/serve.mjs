// `make serve`: serves dist/ on PORT, or on 8080, or on any free port if that one is taken.

import { serve } from "./server.mjs";

const chosen = process.env.PORT;
const { url } = await serve({ root: "dist", port: Number(chosen ?? 8080) }).catch((error) => {
  if (chosen || error.code !== "EADDRINUSE") throw error;
  return serve({ root: "dist" });
});
console.log(`PyX Flow is at ${url}`);
