// Two components that spare the browser work. web/component_data.py puts them in.
(() => {
  // A tree of plain HTML as one component. Dash would subscribe every cell of a table to its store.
  function element(node) {
    if (!node?.type) return node;
    const { children, ...props } = node.props;
    return React.createElement(node.type.toLowerCase(), props, ...[children ?? []].flat().map(element));
  }

  // A menu's controls, which are not drawn until the menu is first opened.
  function WhenOpened({ children }) {
    const [wasOpened, setOpened] = React.useState(false);
    const watch = React.useCallback((slot) => {
      const menu = slot?.closest("details");
      menu?.addEventListener("click", () => setOpened(true), { once: true });
      if (menu?.open) setOpened(true);
    }, []);
    return React.createElement("div", { className: "slot", ref: watch }, wasOpened ? children : null);
  }

  window.popcompare = { ...window.popcompare, Static: ({ tree }) => element(tree), WhenOpened };
})();
