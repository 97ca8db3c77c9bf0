// Starts the dashboard, or says that the browser is too old for it. Such a browser would show a
// page that looks alive and misses alarms. Keep this file to syntax that Internet Explorer 11 reads.

// The newest features that the page needs. They came with Chrome 108, Firefox 112 and Safari 16.4.
const isRecent =
  "inert" in document.body &&
  typeof OffscreenCanvas === "function" &&
  "timeout" in AbortSignal &&
  CSS.supports("container-type", "size") &&
  CSS.supports("height", "1dvh");

if (isRecent) {
  const main = document.createElement("script");
  main.type = "module";
  main.src = "/dashboard/main.js";
  document.head.appendChild(main);
} else {
  const refusal = /** @type {Element} */ (document.getElementById("too-old"));
  refusal.removeAttribute("hidden");
  document.body.removeChild(/** @type {Element} */ (document.getElementById("starting")));
}
