// A service worker, for phones, whose pages may not show notifications themselves.
addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(clients.openWindow(event.notification.data));
});
