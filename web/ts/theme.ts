// Applies the chosen theme before the first paint.

try {
  const theme = localStorage.getItem("pyxflow.theme");
  if (theme === "light" || theme === "dark") document.documentElement.dataset.theme = theme;
} catch {
  // With storage blocked, the system's theme stands.
}
