// Light or dark: as the device is, unless the switch has said otherwise on this device.
// It runs before the page is drawn, so that a dark ward sees no white flash.
{
  const KEY = "theme";
  const root = document.documentElement;
  const device = matchMedia("(prefers-color-scheme: dark)");
  const ofDevice = () => (device.matches ? "dark" : "light");
  let chosen = null;

  // A browser that blocks storage throws. The choice then lasts for this page.
  const stored = (use) => {
    try {
      use(localStorage);
    } catch {}
  };

  const show = (theme = chosen ?? ofDevice()) => {
    document.getElementById("theme")?.setAttribute("aria-pressed", theme === "dark");
    if (root.dataset.theme === theme) return;
    root.dataset.theme = theme;
    document.dispatchEvent(new Event("theme:changed"));
  };

  const recall = () => {
    stored((storage) => (chosen = storage.getItem(KEY)));
    show();
  };

  document.addEventListener("click", ({ target }) => {
    if (!target.closest("#theme")) return;
    const other = root.dataset.theme === "dark" ? "light" : "dark";
    // Switching back to what the device has means following it again.
    chosen = other === ofDevice() ? null : other;
    stored((storage) => (chosen ? storage.setItem(KEY, chosen) : storage.removeItem(KEY)));
    show();
  });
  device.addEventListener("change", recall);
  for (const type of ["DOMContentLoaded", "pageshow", "storage", "afterprint"]) addEventListener(type, recall);
  addEventListener("beforeprint", () => show("light"));
  recall();
}
