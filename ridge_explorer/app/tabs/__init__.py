"""One module for each thing that a person may want to do. A tab is built when first opened."""
