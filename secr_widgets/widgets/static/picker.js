// A button that sends files to the kernel in pieces: a Jupyter server drops a message over 10 MiB.

/** @typedef {import("@anywidget/types").AnyModel<{description: string, multiple: boolean, limit: number}>} Model */

const PIECE = 2_000_000;

/**
 * Send a message, and wait until the kernel has it or `signal` gives up.
 * @param {Model} model
 * @param {{type: string, id: string} & Record<string, unknown>} message
 * @param {ArrayBuffer[]} buffers
 * @param {AbortSignal} signal
 */
function deliver(model, message, buffers, signal) {
  return new Promise((resolve) => {
    /** @param {{id?: string}} reply */
    const heard = (reply) => {
      if (reply.id !== message.id && !signal.aborted) return;
      model.off("msg:custom", heard);
      resolve(undefined);
    };
    model.on("msg:custom", heard);
    signal.addEventListener("abort", () => heard({}), { once: true });
    model.send(message, undefined, buffers);
  });
}

/**
 * @param {Model} model
 * @param {File[]} files
 * @param {(share: number) => void} show
 * @param {AbortSignal} signal
 */
async function upload(model, files, show, signal) {
  const id = `${Date.now()} ${Math.random()}`;
  const listing = files.map(({ name, size }) => ({ name, size }));
  // The kernel words the refusal of a file that is too large, of which no byte is sent.
  await deliver(model, { type: "start", id, files: listing }, [], signal);
  if (files.some((file) => file.size > model.get("limit"))) return;
  const total = files.reduce((sum, file) => sum + file.size, 0);
  let sent = 0;
  try {
    for (const [index, file] of files.entries()) {
      for (let start = 0; start < file.size && !signal.aborted; start += PIECE) {
        const piece = await file.slice(start, start + PIECE).arrayBuffer();
        await deliver(model, { type: "piece", id, index }, [piece], signal);
        sent += piece.byteLength;
        show(sent / total);
      }
    }
  } finally {
    await deliver(model, { type: "end", id }, [], signal);
  }
}

export default {
  /** @param {{model: Model, el: HTMLElement}} context */
  render({ model, el }) {
    const button = el.appendChild(document.createElement("button"));
    const input = el.appendChild(document.createElement("input"));
    const progress = el.appendChild(document.createElement("progress"));
    el.classList.add("sw-picker");
    button.className = "jupyter-button widget-button";
    button.textContent = model.get("description");
    Object.assign(input, { type: "file", hidden: true, multiple: model.get("multiple") });
    Object.assign(progress, { hidden: true, ariaLabel: `Uploading: ${button.textContent}` });
    let current = new AbortController();
    button.addEventListener("click", () => input.click());
    input.addEventListener("change", async () => {
      const files = [...(input.files ?? [])];
      input.value = ""; // So that the same file can be chosen again, once it is corrected.
      if (!files.length) return;
      current.abort();
      current = new AbortController();
      const { signal } = current;
      /** @param {number} share */
      const show = (share) => {
        progress.value = share;
      };
      Object.assign(progress, { hidden: false, value: 0 });
      // If the browser cannot read a file, the kernel finds it short, and says so.
      await upload(model, files, show, signal).catch(() => {});
      if (!signal.aborted) progress.hidden = true;
    });
    return () => current.abort();
  },
};
