// Watches the part of the page marked data-live, which htmx polls. See ui/live.py.
const live = document.querySelector("[data-live]");

if (live) {
  const SILENCE_MS = 10000;
  const banner = document.getElementById("connection-lost");
  let version = live.dataset.live;
  let heardAt = Date.now();

  // Only our own answer counts. A sign-in page or a proxy's error page must not look like one.
  const versionOf = (event) => event.detail.xhr.getResponseHeader("Live-Version");

  const setLost = (lost) => {
    banner.hidden = !lost;
    live.classList.toggle("stale", lost);
  };

  live.addEventListener("htmx:configRequest", (event) => {
    event.detail.headers["Live-Version"] = version;
  });
  live.addEventListener("htmx:beforeSwap", (event) => {
    if (!versionOf(event)) event.detail.shouldSwap = false;
  });
  live.addEventListener("htmx:afterRequest", (event) => {
    const heard = versionOf(event);
    if (heard) [version, heardAt] = [heard, Date.now()];
    setLost(!heard);
  });
  // Covers what raises no event, such as a script that failed to load.
  setInterval(() => Date.now() - heardAt > SILENCE_MS && setLost(true), 1000);
}
