// Bokeh looks for a CSS override of each colour and font on each paint, and we set none. This skips the look-up through
// a private method. It only saves time: where that method is gone, nothing happens.
try {
  const visuals = Bokeh.require("core/visuals/visual").VisualProperties.prototype
  if (visuals._get_css_value) visuals._get_css_value = () => ""
} catch {}
