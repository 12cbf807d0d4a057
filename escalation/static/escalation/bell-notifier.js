// A service worker. It owns the notifications, so that they outlive the page that showed them.
addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(lead(event.notification.data));
});

// In a tab that is open already, if there is one: each further tab would ring too.
async function lead(url) {
  const [tab] = await clients.matchAll({ type: "window", includeUncontrolled: true });
  if (!tab) return clients.openWindow(url);
  tab.postMessage(url);
  return tab.focus();
}
