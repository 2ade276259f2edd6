"""Choose where patches go. One file for each method; `table` lists them."""
