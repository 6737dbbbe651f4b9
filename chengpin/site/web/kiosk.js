"use strict";
// Kiosk mode, `index.html?kiosk&idle=SECONDS`: large targets, a keyboard on the screen, and a return to the shelf.

const kioskOptions = new URLSearchParams(location.search);
const isKiosk = kioskOptions.has("kiosk");
const IDLE_SECONDS = 120,
  WARNING_SECONDS = 10;

/** @param {HTMLInputElement} input @param {() => void} startAfresh */
function startKiosk(input, startAfresh) {
  document.documentElement.classList.add("kiosk");
  const keyboard = new Keyboard(input);
  const asked = Number(kioskOptions.get("idle"));
  const idle = asked > 0 ? Math.min(asked, 86400) : IDLE_SECONDS;
  const warning = Math.min(WARNING_SECONDS, idle / 2);
  let timer = 0,
    warned = false;

  function wait() {
    clearTimeout(timer);
    if (warned) toast("");
    warned = false;
    timer = setTimeout(
      () => {
        warned = location.hash.length > 2;
        if (warned) toast("即将返回书架，轻触屏幕可继续阅读", warning);
        timer = setTimeout(() => {
          keyboard.hide();
          startAfresh();
          wait();
        }, warning * 1000);
      },
      (idle - warning) * 1000,
    );
  }

  for (const name of ["pointerdown", "pointermove", "keydown", "wheel"]) {
    addEventListener(name, wait, { capture: true, passive: true });
  }
  addEventListener("contextmenu", (event) => event.preventDefault());
  addEventListener("dragstart", (event) => event.preventDefault());
  wait();
}
