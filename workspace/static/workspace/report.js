document.getElementById("print")?.addEventListener("click", () => window.print());

// A sheet that comes loose must still say whose it is. CSS cannot take that from the page.
const head = document.querySelector(".report")?.dataset.runningHead ?? "";
const escaped = [...head].map((letter) => `\\${letter.codePointAt(0).toString(16)} `).join("");
document.documentElement.style.setProperty("--running-head", `"${escaped}"`);
