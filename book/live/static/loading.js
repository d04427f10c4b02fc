// Say that Python is loading, until the notebook's kernel has imported mcteach.
const SLOW = 180_000; // milliseconds
const notice = document.createElement("div");
notice.id = "live-loading";
notice.innerHTML = `<progress aria-label="Loading"></progress><span role="status">Loading Python:
  about 60 MB the first time. You can start reading.</span>
  <a href="../../docs/browser.html" target="_blank">Where is my work kept?</a>`;
document.body.append(notice);
const say = text => (notice.querySelector("span").textContent = text);
setTimeout(say, SLOW, "Still loading. If your connection has dropped, reload the page.");

const kernel = () => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
for (let reply; !reply; await new Promise(resume => setTimeout(resume, 200))) {
  // The import is the slow part of a first cell, so it is done while the student reads.
  const request = { code: "__import__('mcteach');", silent: true, store_history: false };
  // If the kernel is restarted meanwhile, the request is dropped, and we ask again.
  reply = await kernel()?.requestExecute(request).done.catch(() => null);
  if (reply?.content.status === "error") {
    notice.querySelector("progress").remove();
    say("Part of Python did not arrive. Check your connection, and reload the page.");
  } else if (reply) {
    notice.remove();
  }
}
