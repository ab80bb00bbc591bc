// The browser's half of web/first_load.py: which deferred scripts it has, and an early start for plotly.
(() => {
  // plotly starts while the server draws the page. Dash's charts wait for a promise in its place.
  function startPlotly() {
    const preloaded = document.getElementById("plotly");
    if (!preloaded || window.Plotly) return;
    window.Plotly = new Promise((onload, onerror) => {
      const script = Object.assign(document.createElement("script"), { src: preloaded.href, onload, onerror });
      setTimeout(() => document.head.append(script));
    });
  }

  function beforeRequest(payload) {
    payload.hasGrid = Boolean(window.dash_ag_grid);
    payload.lacksPolyfill = !window.regeneratorRuntime;
    startPlotly();
  }

  Object.assign(((window.dash_clientside ??= {}).popcompare ??= {}), { beforeRequest });
})();
