// Keeps the menu to one row. The entries that do not fit wait behind "More".
for (const menu of document.querySelectorAll(".menu")) {
  const entries = [...menu.querySelectorAll("li")];
  const more = menu.querySelector("button");
  const wrapped = () => entries.filter((entry) => entry.offsetTop > entries[0].offsetTop);
  let isOpen = false;

  const fit = () => {
    const focused = document.activeElement;
    for (const entry of entries) entry.hidden = false;
    more.hidden = true;
    more.hidden = !wrapped().length;
    more.setAttribute("aria-expanded", isOpen);
    const rest = wrapped();
    for (const entry of rest) entry.hidden = !isOpen;
    menu.classList.add("fitted");
    if (menu.contains(focused)) focused.focus({ preventScroll: true });
    return rest;
  };

  more.addEventListener("click", () => {
    isOpen = !isOpen;
    const [first] = fit();
    if (isOpen) first?.firstElementChild.focus();
  });
  addEventListener("resize", fit);
  fit();
}
