// Gives ipywidgets' own controls the names, states and keys that they lack, within one widget.

/** Keys that work a control, and that the notebook would otherwise take as its own shortcuts. */
const CONTROL_KEYS = /^(Arrow\w+|Enter|Home|End|Page\w+|.)$/;
const PLAY_BUTTONS = ["Play or pause", "Stop", "Repeat"];

/** @type {(node: Element, name: string, value: string) => void} */
function set(node, name, value) {
  if (node.getAttribute(name) !== value) node.setAttribute(name, value);
}

/** @param {Element} root */
function mend(root) {
  /** @type {(selector: string, action: (node: Element, index: number) => void) => void} */
  const each = (selector, action) => root.querySelectorAll(selector).forEach(action);
  /** @param {Element} node */
  const labelOf = (node) =>
    node.closest(".jupyter-widgets")?.querySelector(".widget-label")?.textContent?.trim() ?? "";

  // An Image has no alt text, so a Panel sends its description as a tooltip.
  each("img.sw-panel", (image) => {
    set(image, "alt", image.getAttribute("title") ?? image.getAttribute("alt") ?? "");
    image.removeAttribute("title");
  });
  each(".noUi-handle", (handle) => set(handle, "aria-label", labelOf(handle)));
  each(".widget-readout[contenteditable=true]", (box) => {
    set(box, "role", "textbox");
    set(box, "aria-label", `${labelOf(box)}, typed`);
  });
  each(".widget-radio-box", (box) => {
    set(box, "role", "radiogroup");
    const question = box.closest(".sw-question") ?? root;
    set(box, "aria-label", question.querySelector(".widget-html")?.textContent?.trim() ?? "");
  });
  each(".widget-toggle-button", (button) => {
    set(button, "aria-pressed", String(button.classList.contains("mod-active")));
  });
  each(".widget-play button", (button, i) => set(button, "aria-label", PLAY_BUTTONS[i % 3]));
  each(".jupyter-widget-Collapse-header", (header) => {
    const open = header.parentElement?.classList.contains("jupyter-widget-Collapse-open");
    set(header, "role", "button");
    set(header, "tabindex", "0");
    set(header, "aria-expanded", String(open));
  });
}

/** @param {KeyboardEvent} event */
function keepKey(event) {
  const modified = event.ctrlKey || event.metaKey || event.altKey || event.shiftKey;
  if (modified || !CONTROL_KEYS.test(event.key)) return;
  event.stopPropagation();
  const { target } = event;
  if (target instanceof HTMLElement && target.role === "button" && /^(Enter| )$/.test(event.key)) {
    event.preventDefault();
    target.click();
  }
}

export default {
  /** @param {{el: HTMLElement}} context */
  render({ el }) {
    const stop = new AbortController();
    // The first resize tells us that the element is on the page, with the widget round it.
    const arrival = new ResizeObserver(() => {
      const root = el.closest(".sw-app");
      if (!(root instanceof HTMLElement)) return;
      arrival.disconnect();
      el.hidden = true;
      const changes = new MutationObserver(() => mend(root));
      changes.observe(root, {
        subtree: true,
        childList: true,
        attributeFilter: ["class", "title"],
      });
      root.addEventListener("keydown", keepKey, { signal: stop.signal });
      stop.signal.addEventListener("abort", () => changes.disconnect());
      mend(root);
    });
    arrival.observe(el);
    return () => {
      arrival.disconnect();
      stop.abort();
    };
  },
};
