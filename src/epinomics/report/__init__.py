"""Charts, maps and the HTML page. A report reads only a result, so it can be drawn again."""
