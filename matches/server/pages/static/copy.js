// A button that copies each snippet. A browser offers its clipboard only on loopback and over TLS.

import { element } from "./elements.js";

for (const snippet of navigator.clipboard ? document.querySelectorAll(".snippet") : []) {
  const button = element("button", "button small", "Copy");
  button.addEventListener("click", async () => {
    const copying = navigator.clipboard.writeText(snippet.querySelector("code").textContent);
    button.textContent = await copying.then(() => "Copied", () => "Not copied");
    setTimeout(() => (button.textContent = "Copy"), 1500);
  });
  snippet.append(button);
}
