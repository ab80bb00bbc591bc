// dcc.Upload says nothing about a file that is too large, or that is chosen a second time.
(() => {
  const dash = (window.dash_clientside ??= {});

  function refuseLarge(event) {
    const most = event.target.closest?.("[data-most-bytes]")?.dataset.mostBytes;
    const files = [...(event.dataTransfer?.files ?? event.target.files ?? [])];
    if (!most || files.reduce((sum, file) => sum + file.size, 0) <= most) return;
    event.stopPropagation();
    event.preventDefault();
    if (event.target.files) event.target.value = "";
    dash.set_props("upload-files", { data: null });
    dash.set_props("upload-preview", { children: `That is too large: the limit is ${most / 2 ** 20} MB.` });
  }
  document.addEventListener("change", refuseLarge, true);
  document.addEventListener("drop", refuseLarge, true);

  document.addEventListener("click", (event) => {
    const question = event.target.closest("[data-confirm]")?.dataset.confirm;
    if (question && !confirm(question)) event.stopPropagation();
  }, true);

  // Nor can its input be given a label.
  const uploaders = document.getElementsByClassName("uploader");
  new MutationObserver(() => {
    uploaders[0]?.querySelector("input:not([aria-label])")?.setAttribute("aria-label", "Your files");
  }).observe(document.body, { subtree: true, childList: true });

  (dash.popcompare ??= {}).keepFiles = (contents, names) => {
    if (!contents) return;
    dash.set_props("upload-files", { data: contents.map((text, i) => ({ name: names[i], contents: text })) });
    dash.set_props("upload", { contents: null });
    document.querySelector(".uploader input").value = "";
  };
})();
