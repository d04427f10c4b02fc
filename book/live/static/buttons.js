// On a click, run a demo in a frame, and swap it for the stored picture once it has been drawn.
for (const demo of document.querySelectorAll(".live-demo")) {
  const button = demo.querySelector("button");
  const status = demo.querySelector("[role=status]");
  const SLOW = 180_000; // milliseconds

  button.addEventListener("click", () => {
    if (location.protocol === "file:") {
      status.textContent = "Demos need a web server. The page called “The book” says how to start one.";
      return;
    }
    if (demo.classList.contains("live-loading")) return;
    demo.classList.add("live-loading");
    status.textContent = "Loading Python. This can take a minute, so read on.";
    const frame = Object.assign(document.createElement("iframe"), {
      src: demo.dataset.source,
      title: "The demo, with its sliders",
    });
    demo.append(frame);

    const started = Date.now();
    const watch = setInterval(() => {
      const find = selector => frame.contentDocument?.querySelector(selector);
      const error = find(".jp-OutputArea [data-mime-type='application/vnd.jupyter.stderr']");
      if (find(".widget-image")?.naturalWidth) {
        clearInterval(watch);
        show(frame, find(".jp-OutputArea"));
      } else if (/^\w*Error\b/m.test(error?.textContent ?? "")) {
        clearInterval(watch);
        frame.remove();
        demo.classList.remove("live-loading");
        status.textContent = "The demo did not load. Check your connection, and try again.";
      } else if (Date.now() - started > SLOW) {
        const advice = "Still loading. If your connection has dropped, reload the page.";
        if (status.textContent !== advice) status.textContent = advice;
      }
    }, 200);
  });

  function show(frame, output) {
    const hadFocus = document.activeElement === button;
    demo.classList.replace("live-loading", "live-ready");
    demo.previousElementSibling.querySelector(".cell_output")?.remove();
    button.remove();
    status.textContent = "The demo is ready.";
    status.className = "visually-hidden";
    const fit = () => (frame.style.height = `${output.scrollHeight + 16}px`);
    new frame.contentWindow.ResizeObserver(fit).observe(output);
    fit();
    if (hadFocus) output.querySelector("[role=slider]")?.focus({ preventScroll: true });
  }
}
