// Watches the parts of the page marked data-live, which htmx polls. See ui/live.py.
// Other scripts send "live:refresh" to have them fetched now, and "live:lost" to share the warning.
{
  const SILENCE_MS = 10000;
  const parts = document.querySelectorAll("[data-live]");
  const lostBy = new Set();

  // Only our own answer counts. A sign-in page or a proxy's error page must not look like one.
  const versionOf = (event) => event.detail.xhr.getResponseHeader("Live-Version");

  const isLocked = () => document.documentElement.classList.contains("locked");

  const setLost = (by, isLost) => {
    if (isLost) lostBy.add(by);
    else lostBy.delete(by);
    document.getElementById("connection-lost").hidden = !lostBy.size;
    for (const part of parts) part.classList.toggle("stale", lostBy.size > 0);
  };

  document.addEventListener("live:lost", ({ detail }) => setLost(detail.by, detail.isLost));

  for (const part of parts) {
    let version = part.dataset.live;
    let heardAt = Date.now();
    const refresh = () => part.dispatchEvent(new Event("refresh"));

    part.addEventListener("htmx:configRequest", (event) => {
      event.detail.headers["Live-Version"] = version;
    });
    part.addEventListener("htmx:beforeRequest", (event) => isLocked() && event.preventDefault());
    part.addEventListener("htmx:beforeSwap", (event) => {
      if (!versionOf(event)) event.detail.shouldSwap = false;
    });
    part.addEventListener("htmx:afterRequest", (event) => {
      const heard = versionOf(event);
      if (heard) [version, heardAt] = [heard, Date.now()];
      if (event.detail.xhr.status === 401) document.dispatchEvent(new Event("idle:check"));
      else setLost(part, !heard);
    });
    document.addEventListener("live:refresh", refresh);
    // A hidden tab polls seldom.
    document.addEventListener("visibilitychange", () => document.hidden || refresh());
    // Covers what raises no event, such as a script that failed to load.
    setInterval(() => {
      if (isLocked()) heardAt = Date.now();
      if (isLocked() || Date.now() - heardAt > SILENCE_MS) setLost(part, !isLocked());
    }, 1000);
  }
}
