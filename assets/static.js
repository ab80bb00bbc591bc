// Draws a tree of plain HTML as one Dash component. Dash would otherwise subscribe every cell of a
// table to its store. web/component_data.py chooses the trees.
(() => {
  function element(node) {
    if (!node?.type) return node;
    const { children, ...props } = node.props;
    return React.createElement(node.type.toLowerCase(), props, ...[children ?? []].flat().map(element));
  }

  (window.popcompare ??= {}).Static = ({ tree }) => element(tree);
})();
