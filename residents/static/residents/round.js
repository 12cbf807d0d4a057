// A tap that did not reach the server must not pass for a recorded dose. Only our own answer
// counts: a sign-in page or a proxy's error page lacks the header.
const isOurs = (event) => Boolean(event.detail.xhr.getResponseHeader("Doses"));

for (const form of document.querySelectorAll("form.doses")) {
  form.addEventListener("htmx:beforeSwap", (event) => {
    event.detail.shouldSwap = isOurs(event);
  });
  form.addEventListener("htmx:afterRequest", (event) => {
    form.querySelector(".unsent").hidden = isOurs(event);
  });
}
