"""Tables, figures and the HTML page. `tables` is light to import; `page` brings matplotlib."""
